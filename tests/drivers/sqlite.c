// Joins, indexes and transactions on a database in memory. The argument, if there is one, multiplies the work.
#include <stdio.h>
#include <stdlib.h>

#include "sqlite3.h"

static sqlite3 *db;

static int print_row(void *unused, int count, char **values, char **names) {
  (void)unused;
  for (int i = 0; i < count; i++) printf("%s=%s%c", names[i], values[i] ? values[i] : "NULL", i + 1 < count ? ' ' : '\n');
  return 0;
}

static void run(const char *sql) {
  char *error = NULL;
  if (sqlite3_exec(db, sql, print_row, NULL, &error) != SQLITE_OK) printf("error: %s\n", error);
  sqlite3_free(error);
}

static void fill(int customers) {
  sqlite3_stmt *customer, *order;
  unsigned seed = 1;
  sqlite3_prepare_v2(db, "INSERT INTO customer VALUES (?1, printf('c%05x', ?2), 'city' || (?2 % 17))", -1, &customer, NULL);
  sqlite3_prepare_v2(db, "INSERT INTO orders(customer, total, note) VALUES (?1, ?2, hex(?2))", -1, &order, NULL);
  run("BEGIN");
  for (int i = 0; i < 5 * customers; i++) {
    sqlite3_stmt *statement = i < customers ? customer : order;
    seed = seed * 1103515245 + 12345;
    sqlite3_bind_int(statement, 1, i < customers ? i : (int)(seed >> 8) % customers);
    sqlite3_bind_double(statement, 2, (seed >> 16) / 4.0);
    if (sqlite3_step(statement) != SQLITE_DONE) printf("error: %s\n", sqlite3_errmsg(db));
    sqlite3_reset(statement);
  }
  run("COMMIT");
  sqlite3_finalize(customer);
  sqlite3_finalize(order);
}

int main(int argc, char **argv) {
  if (sqlite3_open(":memory:", &db) != SQLITE_OK) return 1;
  run("CREATE TABLE customer(id INTEGER PRIMARY KEY, name TEXT, city TEXT);"
      "CREATE TABLE orders(id INTEGER PRIMARY KEY, customer INTEGER REFERENCES customer, total REAL CHECK (total >= 0), note);"
      "CREATE INDEX by_customer ON orders(customer, total);");
  fill(200 * (argc > 1 ? atoi(argv[1]) : 1));
  run("CREATE INDEX by_name ON customer(name); ANALYZE");
  run("SELECT city, count(*) AS orders, round(avg(total), 2) AS mean FROM customer c JOIN orders o ON o.customer = c.id"
      " GROUP BY city ORDER BY mean DESC LIMIT 3");
  run("SELECT count(*) AS idle FROM customer c LEFT JOIN orders o ON o.customer = c.id WHERE o.id IS NULL");
  run("BEGIN; UPDATE orders SET total = total * 2 WHERE customer % 3 = 0; DELETE FROM orders WHERE id % 5 = 0;"
      "SELECT count(*) AS during, sum(total) AS sum FROM orders; ROLLBACK;"
      "SELECT count(*) AS after, sum(total) AS sum FROM orders");
  run("SAVEPOINT a; INSERT INTO orders(customer, total) VALUES (1, -1)");
  run("RELEASE a; SELEKT 1");
  run("SELECT name, rank() OVER (ORDER BY name DESC) AS rank FROM customer WHERE name LIKE 'c0%1' ORDER BY 2, id LIMIT 2");
  run("WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 9)"
      " SELECT json_group_array(i * i) AS squares, date('2024-02-28', '+2 days') AS day FROM n");
  run("PRAGMA integrity_check");
  return sqlite3_close(db);
}
