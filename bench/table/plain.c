// The plain table of baselines.ts. It prints a sample as JSON.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

typedef struct __attribute__((packed)) { uint32_t key; double value; } Slot;

static Slot *slots;
static uint32_t bits = 4, size;

static void grow(void);

static inline void add(uint32_t key, double amount) {
  uint32_t mask = (1u << bits) - 1, i = (key ^ key >> 15) * 0x9e3779b1u >> (32 - bits);
  while (slots[i].key != key + 1 && slots[i].key != 0) i = (i + 1) & mask;
  slots[i].value += amount;
  if (slots[i].key != 0) return;
  slots[i].key = key + 1;
  if (4 * ++size > 3u << bits) grow();
}

static void grow(void) {
  Slot *old = slots;
  uint32_t count = 1u << bits++;
  slots = calloc(2 * count, sizeof(Slot));
  size = 0;
  for (uint32_t i = 0; i < count; i++)
    if (old[i].key != 0) add(old[i].key - 1, old[i].value);
  free(old);
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec / 1e9;
}

int main(int argc, char **argv) {
  if (argc != 3) return 2;
  uint32_t count = atol(argv[1]), keys = atol(argv[2]);
  double start = now(), total = 0;
  slots = calloc(1u << bits, sizeof(Slot));
  for (uint32_t i = 0; i < count; i++) add((i * 0x9e3779b1u >> 2) % keys, 1);
  double seconds = now() - start;
  for (uint32_t i = 0; i < 1u << bits; i++)
    if (slots[i].key != 0) total += (slots[i].key - 1) * slots[i].value;
  printf("{\"seconds\":%f,\"answer\":%.0f}\n", seconds, total);
}
