// provides: qsort qsort_r bsearch
// Sorting and searching arrays.
#include "__host.h"

// One of the two comparisons is null.
struct order {
  size_t size;
  int (*plain)(const void *, const void *);
  int (*with_arg)(const void *, const void *, void *);
  void *arg;
};

#define COMPARE(order, a, b) ((order)->plain ? (order)->plain(a, b) : (order)->with_arg(a, b, (order)->arg))

// Stable, and the comparison only ever sees pointers into the array (C17 7.22.5).
static void merge_sort(char *base, size_t nmemb, char *spare, const struct order *order) {
  size_t size = order->size, lefts = nmemb / 2, rights = nmemb - lefts, merged = 0;
  char *left = base, *right = base + lefts * size;
  if (lefts > 1) merge_sort(left, lefts, spare, order);
  if (rights > 1) merge_sort(right, rights, spare, order);
  for (; lefts && rights; merged += size) {
    if (COMPARE(order, left, right) <= 0) {
      __tagc_copy(spare + merged, left, size);
      left += size, lefts--;
    } else {
      __tagc_copy(spare + merged, right, size);
      right += size, rights--;
    }
  }
  __tagc_copy(base + merged, left, lefts * size);
  __tagc_copy(base, spare, merged);
}

// For when there is no memory to merge in. Shell's method is not stable.
static void sort_in_place(char *base, size_t nmemb, const struct order *order) {
  size_t size = order->size;
  for (size_t gap = nmemb; gap > 1;) {
    gap = gap / 3 + 1;
    for (size_t i = gap; i < nmemb; i++) {
      for (size_t j = i; j >= gap; j -= gap) {
        char *a = base + (j - gap) * size, *b = base + j * size;
        if (COMPARE(order, a, b) <= 0) break;
        for (size_t k = 0; k < size; k++) {
          char byte = a[k];
          a[k] = b[k], b[k] = byte;
        }
      }
    }
  }
}

static void sort(void *base, size_t nmemb, const struct order *order) {
  if (nmemb < 2) return;
  char *spare = __tagc_malloc(nmemb * order->size, 16);
  if (spare) merge_sort(base, nmemb, spare, order);
  else sort_in_place(base, nmemb, order);
  __tagc_free(spare);
}

void qsort(void *base, size_t nmemb, size_t size, int (*compar)(const void *, const void *)) {
  sort(base, nmemb, &(struct order){size, compar, 0, 0});
}

void qsort_r(void *base, size_t nmemb, size_t size, int (*compar)(const void *, const void *, void *), void *arg) {
  sort(base, nmemb, &(struct order){size, 0, compar, arg});
}

void *bsearch(const void *key, const void *base, size_t nmemb, size_t size, int (*compar)(const void *, const void *)) {
  for (size_t low = 0, high = nmemb; low < high;) {
    size_t middle = low + (high - low) / 2;
    char *element = (char *)base + middle * size;
    int sign = compar(key, element);
    if (!sign) return element;
    if (sign < 0) high = middle;
    else low = middle + 1;
  }
  return 0;
}
