/* Preloaded into a process, it makes the calls that FAULT names fail as they do on some file systems, and logs each sync of a folder. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static int is(const char *fault) { return getenv("FAULT") && strcmp(getenv("FAULT"), fault) == 0; }

int fsync(int fd) {
  struct stat found;
  if (fstat(fd, &found) == 0 && S_ISDIR(found.st_mode)) {
    if (is("no folder sync")) return errno = EINVAL, -1;
    if (is("failing folder sync")) return errno = EIO, -1;
    if (is("none")) dprintf(1, "synced %lu\n", (unsigned long)found.st_ino);
  }
  return syscall(SYS_fsync, fd);
}

int rmdir(const char *path) {
  if (is("no removal")) return errno = EBUSY, -1;
  return syscall(SYS_unlinkat, AT_FDCWD, path, AT_REMOVEDIR);
}
