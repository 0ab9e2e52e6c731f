/*
 * The Node-API binding to MPI. It owns every buffer that MPI may touch, so that a worker can end at any moment, and leaves
 * flow control to lib/mpi/transport.ts. lib/mpi/README.md checks it against the standard.
 */
#define NAPI_VERSION 8
#include <mpi.h>
#include <node_api.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

enum { SEND_SLOTS = 64, RECEIVE_SLOTS = 16, SLOT_BYTES = 32768, STATUS_BYTES = 64 };

/* Bytes that are being sent from memory of their own, to one rank or to many. They follow the requests. */
typedef struct Copy {
  struct Copy *next;
  int count;
  MPI_Request requests[];
} Copy;

typedef struct {
  Copy *first, *last;
} Copies;

/* The state of one run. The memory is a status (source, tag, offset), the receive slots and the send slots. */
static struct {
  MPI_Comm packets, notices;
  char *memory;
  MPI_Request sends[SEND_SLOTS], receives[RECEIVE_SLOTS];
  int free_slots[SEND_SLOTS], free_count;
  int oldest, is_lent;
  long long *sent_to, received;
  Copies posted, overflow;
} run;

static int size;

/* The launcher's thread and the rank's both call MPI. One at a time is all that MPI_THREAD_SERIALIZED allows. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static char *receive_slot(int slot) { return run.memory + STATUS_BYTES + slot * SLOT_BYTES; }
static char *send_slot(int slot) { return receive_slot(RECEIVE_SLOTS + slot); }

static void post_receive(int slot) {
  MPI_Irecv(receive_slot(slot), SLOT_BYTES, MPI_BYTE, MPI_ANY_SOURCE, MPI_ANY_TAG, run.packets, &run.receives[slot]);
}

static void enqueue(Copies *copies, Copy *copy) {
  copy->next = NULL;
  *(copies->first ? &copies->last->next : &copies->first) = copy;
  copies->last = copy;
}

/* Sends one copy of some bytes to `count` ranks from `to` on. Gives 0 if there is no memory for it. */
static int send_copy(Copies *copies, const void *bytes, size_t length, int to, int count, int tag, MPI_Comm comm) {
  Copy *copy = length < 0x7fffffff ? malloc(sizeof *copy + count * sizeof(MPI_Request) + length) : NULL;
  if (!copy) return 0;
  void *own = memcpy(copy->requests + (copy->count = count), bytes, length);
  for (int i = 0; i < count; i++) MPI_Isend(own, length, MPI_BYTE, to + i, tag, comm, &copy->requests[i]);
  enqueue(copies, copy);
  return 1;
}

/* Frees copies that have gone, until it has met `patience` that have not. Those go to the back, so that none holds up the rest. */
static void reap(Copies *copies, int patience) {
  while (copies->first && patience > 0) {
    Copy *copy = copies->first;
    int is_done = 1;
    copies->first = copy->next;
    while (copy->count > 0 && is_done) {
      MPI_Test(&copy->requests[copy->count - 1], &is_done, MPI_STATUS_IGNORE);
      copy->count -= is_done != 0;
    }
    if (copy->count == 0) free(copy);
    else enqueue(copies, copy), patience--;
  }
}

static napi_value number(napi_env env, int value) {
  napi_value result;
  napi_create_int32(env, value, &result);
  return result;
}

static int integer(napi_env env, napi_value value) {
  int result = 0;
  napi_get_value_int32(env, value, &result);
  return result;
}

/* Defines a function that JavaScript calls with up to four arguments, and that runs under the lock. */
#define BINDING(name)                                                \
  static napi_value name##_locked(napi_env env, napi_value *args);   \
  static napi_value name(napi_env env, napi_callback_info info) {    \
    size_t count = 4;                                                \
    napi_value args[4];                                              \
    napi_get_cb_info(env, info, &count, args, NULL, NULL);           \
    pthread_mutex_lock(&lock);                                       \
    napi_value result = name##_locked(env, args);                    \
    pthread_mutex_unlock(&lock);                                     \
    return result;                                                   \
  }                                                                  \
  static napi_value name##_locked(napi_env env, napi_value *args)

BINDING(init) {
  int provided, id, local_size;
  MPI_Comm local;
  MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided);
  if (provided < MPI_THREAD_SERIALIZED) {
    napi_throw_error(env, "ERR_MPI", "This MPI was built without support for threads");
    return NULL;
  }
  MPI_Comm_rank(MPI_COMM_WORLD, &id);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &local);
  MPI_Comm_size(local, &local_size);
  MPI_Comm_free(&local);
  napi_value result;
  napi_create_object(env, &result);
  napi_set_named_property(env, result, "id", number(env, id));
  napi_set_named_property(env, result, "size", number(env, size));
  napi_set_named_property(env, result, "localSize", number(env, local_size));
  return result;
}

/* What a failed run left behind stays allocated, since MPI may still be using it. */
BINDING(begin_run) {
  memset(&run, 0, sizeof run);
  run.memory = calloc(1, STATUS_BYTES + (RECEIVE_SLOTS + SEND_SLOTS) * SLOT_BYTES);
  run.sent_to = calloc(size, sizeof *run.sent_to);
  if (!run.memory || !run.sent_to) MPI_Abort(MPI_COMM_WORLD, 1);
  MPI_Comm_dup(MPI_COMM_WORLD, &run.packets);
  MPI_Comm_dup(MPI_COMM_WORLD, &run.notices);
  for (int slot = 0; slot < SEND_SLOTS; slot++) {
    run.sends[slot] = MPI_REQUEST_NULL;
    run.free_slots[run.free_count++] = slot;
  }
  for (int slot = 0; slot < RECEIVE_SLOTS; slot++) post_receive(slot);
  return NULL;
}

BINDING(memory) {
  napi_value result;
  napi_create_external_arraybuffer(env, run.memory, send_slot(SEND_SLOTS) - run.memory, NULL, NULL, &result);
  return result;
}

static int take_slot(void) { return send_slot(run.free_slots[--run.free_count]) - run.memory; }

BINDING(acquire) { return number(env, take_slot()); }

/* Ranks that are too busy to receive may hold all other slots. The last one never waits for them: its packets go from copies. */
BINDING(send_packet) {
  int offset = integer(env, args[0]), length = integer(env, args[1]), to = integer(env, args[2]), tag = integer(env, args[3]), is_done;
  run.sent_to[to]++;
  if (run.free_count == 0) {
    MPI_Status statuses[SEND_SLOTS];
    MPI_Testsome(SEND_SLOTS, run.sends, &run.free_count, run.free_slots, statuses);
  }
  if (run.free_count == 0) {
    if (!send_copy(&run.overflow, run.memory + offset, length, to, 1, tag, run.packets)) MPI_Abort(MPI_COMM_WORLD, 1);
    reap(&run.overflow, 2);
    return number(env, offset);
  }
  MPI_Request *request = &run.sends[(run.memory + offset - send_slot(0)) / SLOT_BYTES];
  MPI_Isend(run.memory + offset, length, MPI_BYTE, to, tag, run.packets, request);
  /* A short message is usually gone at once, and its slot is still in the cache. */
  MPI_Test(request, &is_done, MPI_STATUS_IGNORE);
  return number(env, is_done ? offset : take_slot());
}

/* Receives match in the order in which they were posted, so taking them in that order keeps each sender's order. */
static int take_packet(void) {
  int has_come, length, *status_out = (int *)run.memory;
  MPI_Status status;
  if (run.is_lent) {
    post_receive(run.oldest);
    run.oldest = (run.oldest + 1) % RECEIVE_SLOTS;
    run.is_lent = 0;
  }
  reap(&run.overflow, 1);
  MPI_Test(&run.receives[run.oldest], &has_come, &status);
  if (!has_come) return -1;
  MPI_Get_count(&status, MPI_BYTE, &length);
  status_out[0] = status.MPI_SOURCE;
  status_out[1] = status.MPI_TAG;
  status_out[2] = receive_slot(run.oldest) - run.memory;
  run.is_lent = 1;
  run.received++;
  return length;
}

BINDING(receive_packet) { return number(env, take_packet()); }

BINDING(post_notice) {
  void *bytes;
  size_t length;
  napi_get_buffer_info(env, args[1], &bytes, &length);
  if (!send_copy(&run.posted, bytes, length, integer(env, args[0]), integer(env, args[2]), 0, run.notices))
    napi_throw_range_error(env, "ERR_MPI", "The ranks' results are too large to be sent");
  return NULL;
}

BINDING(fetch_notice) {
  int has_come, length;
  void *bytes;
  MPI_Status status;
  napi_value result;
  MPI_Iprobe(MPI_ANY_SOURCE, 0, run.notices, &has_come, &status);
  if (!has_come) return NULL;
  MPI_Get_count(&status, MPI_BYTE, &length);
  napi_create_buffer(env, length, &bytes, &result);
  MPI_Recv(bytes, length, MPI_BYTE, status.MPI_SOURCE, 0, run.notices, MPI_STATUS_IGNORE);
  return result;
}

BINDING(notices_pending) {
  reap(&run.posted, 1);
  return number(env, run.posted.first != NULL);
}

/* MPI_Finalize needs every send matched, and credits may still be on their way. */
BINDING(end_run) {
  long long expected;
  MPI_Status statuses[SEND_SLOTS];
  MPI_Reduce_scatter_block(run.sent_to, &expected, 1, MPI_LONG_LONG, MPI_SUM, run.packets);
  while (run.received < expected || run.overflow.first) take_packet();
  MPI_Waitall(SEND_SLOTS, run.sends, statuses);
  for (int slot = 0; slot < RECEIVE_SLOTS; slot++) {
    if (run.receives[slot] != MPI_REQUEST_NULL) MPI_Cancel(&run.receives[slot]);
  }
  MPI_Waitall(RECEIVE_SLOTS, run.receives, statuses);
  MPI_Comm_free(&run.packets);
  MPI_Comm_free(&run.notices);
  free(run.memory);
  free(run.sent_to);
  return NULL;
}

BINDING(finalize) { return number(env, MPI_Finalize()); }

static int is_unread(int fd) {
  struct stat file;
  int bytes;
  return fstat(fd, &file) == 0 && S_ISFIFO(file.st_mode) && ioctl(fd, FIONREAD, &bytes) == 0 && bytes > 0;
}

/* A launcher that hears of an abort drops the output that it has not read yet, which is the explanation. */
BINDING(abort_job) {
  for (int naps = 0; naps < 2000 && (is_unread(STDOUT_FILENO) || is_unread(STDERR_FILENO)); naps++) usleep(1000);
  return number(env, MPI_Abort(MPI_COMM_WORLD, integer(env, args[0])));
}

NAPI_MODULE_INIT() {
#define METHOD(name, function) {name, NULL, function, NULL, NULL, NULL, napi_default, NULL}
  napi_property_descriptor methods[] = {
      METHOD("init", init),
      METHOD("beginRun", begin_run),
      METHOD("memory", memory),
      METHOD("acquire", acquire),
      METHOD("send", send_packet),
      METHOD("receive", receive_packet),
      METHOD("postNotice", post_notice),
      METHOD("fetchNotice", fetch_notice),
      METHOD("noticesPending", notices_pending),
      METHOD("endRun", end_run),
      METHOD("finalize", finalize),
      METHOD("abort", abort_job),
  };
  napi_define_properties(env, exports, sizeof methods / sizeof *methods, methods);
  napi_set_named_property(env, exports, "slotBytes", number(env, SLOT_BYTES));
  return exports;
}
