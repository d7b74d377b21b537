typedef struct { int word; } lock_t;
static void take($unlocked lock_t *l) { l->word = 1; change_type(*l, $locked lock_t); }
static void drop($locked lock_t *l) { change_type(*l, $unlocked lock_t); l->word = 0; }
