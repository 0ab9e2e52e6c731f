/* Times LAPACK on a tridiagonal matrix: lapack dstebz|dsterf FILE, where FILE has all of d and then all of e as doubles. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

void dsterf_(int *n, double *d, double *e, int *info);
void dstebz_(char *range, char *order, int *n, double *vl, double *vu, int *il, int *iu, double *abstol, double *d,
             double *e, int *m, int *nsplit, double *w, int *iblock, int *isplit, double *work, int *iwork, int *info,
             size_t range_length, size_t order_length);

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec / 1e9;
}

int main(int argc, char **argv) {
  FILE *file = argc == 3 ? fopen(argv[2], "rb") : NULL;
  if (!file) return 2;
  fseek(file, 0, SEEK_END);
  int n = ftell(file) / (2 * sizeof(double)), found = n, blocks, unused = 0, info;
  rewind(file);
  double *d = calloc(7 * n, sizeof *d), *e = d + n, *w = d, zero = 0;
  int *integers = calloc(5 * n, sizeof *integers);
  if (fread(d, sizeof *d, 2 * n, file) != 2 * (size_t)n) return 2;

  double start = now();
  if (strcmp(argv[1], "dsterf") == 0) dsterf_(&n, d, e, &info);
  else {
    w = d + 2 * n;
    dstebz_("A", "E", &n, &zero, &zero, &unused, &unused, &zero, d, e, &found, &blocks, w, integers, integers + n,
            d + 3 * n, integers + 2 * n, &info, 1, 1);
  }
  printf("{\"seconds\":%.9f,\"answer\":[", now() - start);
  for (int i = 0; i < found; i++) printf("%s%.17g", i ? "," : "", w[i]);
  puts("]}");
  return info != 0;
}
