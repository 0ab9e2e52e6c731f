/* Times round trips of one integer between two ranks: ping-pong COUNT. */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
  int id, value = 0, count = atoi(argv[1]);
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &id);
  MPI_Barrier(MPI_COMM_WORLD);
  double start = MPI_Wtime();
  while (value < count) {
    if (id == 0) MPI_Send(&value, 1, MPI_INT, 1, 0, MPI_COMM_WORLD);
    MPI_Recv(&value, 1, MPI_INT, 1 - id, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    if (id == 1) value++, MPI_Send(&value, 1, MPI_INT, 0, 0, MPI_COMM_WORLD);
  }
  if (id == 0) printf("{\"seconds\":%.9f,\"answer\":%d}\n", MPI_Wtime() - start, value);
  return MPI_Finalize();
}
