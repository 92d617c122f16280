/* Preloaded into the interpreter by benchmarks. Its monotonic clock reads SPEED / PER times the
 * host's plus OFFSET_US, and each wait is scaled to match. */

#define _GNU_SOURCE
#include <poll.h>
#include <stdint.h>
#include <sys/epoll.h>
#include <sys/syscall.h>
#include <sys/timerfd.h>
#include <time.h>
#include <unistd.h>

#define SECOND 1000000000LL

static int64_t to_ns(struct timespec time) { return time.tv_sec * SECOND + time.tv_nsec; }

static struct timespec from_ns(int64_t ns) { return (struct timespec){ns / SECOND, ns % SECOND}; }

/* Rounded up, since a timer of zero would never fire. */
static struct timespec scaled(int64_t ns) { return from_ns((ns * PER + SPEED - 1) / SPEED); }

/* What clock_gettime() is called where time_t has 64 bits, as it has in MicroPython. */
int __clock_gettime64(clockid_t clock, int64_t seconds_and_ns[2]) {
    struct timespec time;
    int status = clock_gettime(clock, &time);
    int64_t ns = to_ns(time);
    if (clock == CLOCK_MONOTONIC) ns = ns * SPEED / PER + OFFSET_US * 1000;
    seconds_and_ns[0] = ns / SECOND;
    seconds_and_ns[1] = ns % SECOND;
    return status;
}

int usleep(useconds_t us) {
    struct timespec wait = scaled(us * 1000LL);
    return nanosleep(&wait, NULL);
}

int poll(struct pollfd *files, nfds_t count, int ms) {
    struct timespec wait = scaled(ms * 1000000LL);
    return ppoll(files, count, ms < 0 ? NULL : &wait, NULL);
}

int epoll_wait(int poller, struct epoll_event *events, int count, int ms) {
    return epoll_pwait(poller, events, count, ms < 0 ? ms : (ms * PER + SPEED - 1) / SPEED, NULL);
}

int timerfd_settime(int timer, int flags, const struct itimerspec *new, struct itimerspec *old) {
    struct itimerspec wait = {scaled(to_ns(new->it_interval)), scaled(to_ns(new->it_value))};
    return syscall(SYS_timerfd_settime, timer, flags, &wait, old);
}
