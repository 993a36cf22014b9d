// The compiler inside some drivers (LLVM, in PoCL) replaces signal handlers with its own, even for
// signals that were ignored. So the signals are blocked in every thread, and one thread waits for
// them.
#include "interrupt.h"

#include "command.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

enum { GRACE_SECONDS = 3 };

static atomic_bool requested;
static sigset_t stopping;

// Compiling cannot be interrupted, and ending at any moment harms no frame.
static void *wait_for_signals(void *unused)
{
    (void)unused;
    int number = 0;
    sigwait(&stopping, &number);
    atomic_store(&requested, true);
    // timeout(1) and some shells deliver one request twice.
    nanosleep(&(struct timespec){.tv_nsec = 200000000}, NULL);
    while (sigtimedwait(&stopping, NULL, &(struct timespec){0}) > 0)
        continue;
    while (sigtimedwait(&stopping, NULL, &(struct timespec){GRACE_SECONDS, 0}) < 0 &&
           errno == EINTR)
        continue;
    fputs("\nspindrift: stopped; finished frames are kept, so run it again to carry on\n", stderr);
    _exit(EXIT_FAILED);
}

void interrupt_watch(void)
{
    struct sigaction hangup;
    sigemptyset(&stopping);
    sigaddset(&stopping, SIGINT);
    sigaddset(&stopping, SIGTERM);
    if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN) // not under nohup
        sigaddset(&stopping, SIGHUP);

    // With SIGXFSZ blocked, a write past the limit on file size fails like one to a full disk.
    sigset_t blocked = stopping;
    sigaddset(&blocked, SIGHUP);
    sigaddset(&blocked, SIGXFSZ);
    pthread_sigmask(SIG_BLOCK, &blocked, NULL);
    pthread_t watcher;
    if (pthread_create(&watcher, NULL, wait_for_signals, NULL) == 0)
        pthread_detach(watcher);
    else
        pthread_sigmask(SIG_UNBLOCK, &stopping, NULL);
}

bool interrupt_requested(void)
{
    return atomic_load(&requested);
}
