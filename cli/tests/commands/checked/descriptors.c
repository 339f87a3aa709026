#include "scenario.h"
#include <fcntl.h>
#include <netinet/in.h>
#include <poll.h>
#include <signal.h>
#include <sys/epoll.h>
#include <sys/sem.h>
#include <sys/socket.h>

static int data, ends[2], other_ends[2];
THREAD(tell) { data++; assert(write(ends[1], "", 1) == 1); return argument; }
THREAD(hear) { char byte; assert(read(ends[0], &byte, 1) >= 0); data++; return argument; }
THREAD(hear_another) { char byte; assert(write(other_ends[1], "", 1) == 1 && read(other_ends[0], &byte, 1) == 1); data++; return argument; }
SCENARIO(pipes) { assert(pipe(ends) == 0); TOGETHER(hear, tell, 0); }
VIOLATION(another_pipe, "`data`") { assert(pipe(ends) == 0 && pipe(other_ends) == 0); TOGETHER(tell, hear_another, 0); }
SCENARIO(a_duplicate_is_the_same_pipe) { assert(pipe(ends) == 0); ends[0] = fcntl(ends[0], F_DUPFD, 40); ends[1] = dup(ends[1]); TOGETHER(hear, tell, 0); }

THREAD(use_own_pipe) {
    int own[2];
    char byte;
    assert(pipe(own) == 0);
    if (!argument)
        data++;
    assert(write(own[1], "", 1) == 1 && read(own[0], &byte, 1) == 1);
    if (argument)
        data++;
    return close(own[0]), close(own[1]), argument;
}
THREAD(use_own_pipe_first) { return use_own_pipe(ends); }
VIOLATION(a_reused_number_is_another_pipe, "`data`") { TOGETHER(use_own_pipe, use_own_pipe_first, 0); }

THREAD(hang_up) { data++; shutdown(ends[1], SHUT_WR); return argument; }
SCENARIO(the_end_of_a_stream) { assert(socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0); TOGETHER(hear, hang_up, 0); }

THREAD(poll_it) { assert(poll(&(struct pollfd){ends[0], POLLIN, 0}, 1, -1) == 1); data++; return argument; }
SCENARIO(polls) { assert(pipe(ends) == 0); TOGETHER(poll_it, tell, 0); }

static int poller;
static void watch(int events) {
    assert(pipe(ends) == 0);
    poller = epoll_create1(0);
    epoll_ctl(poller, EPOLL_CTL_ADD, ends[0], &(struct epoll_event){.events = events});
}
THREAD(wait_for_event) { struct epoll_event event; epoll_pwait(poller, &event, 1, argument ? 1 : -1, 0); data++; return 0; }
SCENARIO(an_event) { watch(EPOLLIN); TOGETHER(wait_for_event, tell, 0); }
VIOLATION(a_timeout, "`data`") { watch(EPOLLPRI); TOGETHER(tell, wait_for_event, ends); }

static struct sockaddr address = {AF_UNIX};
static socklen_t length = sizeof address;
THREAD(dial) { data++; assert(connect(socket(AF_UNIX, SOCK_STREAM, 0), &address, length) == 0); return argument; }
THREAD(answer) { assert(accept(ends[0], 0, 0) >= 0); data++; return argument; }
SCENARIO(connections) {
    ends[0] = socket(AF_UNIX, SOCK_STREAM, 0);
    assert(!bind(ends[0], &address, sizeof address.sa_family) && !getsockname(ends[0], &address, &length) && !listen(ends[0], 1));
    TOGETHER(answer, dial, 0);
}

THREAD(shut) { close(ends[1]); return argument; }
VIOLATION(closed_in_use, "closing of descriptor") { assert(pipe(ends) == 0); TOGETHER(tell, shut, 0); }

static sigset_t signals;
THREAD(await_signal) { int number; sigwait(&signals, &number); data++; return argument; }
THREAD(send_signal) { data++; kill(getpid(), SIGUSR1); return argument; }
SCENARIO(awaited_signals) { sigaddset(&signals, SIGUSR1); pthread_sigmask(SIG_BLOCK, &signals, 0); TOGETHER(await_signal, send_signal, 0); }

static int set;
THREAD(lower) { semop(set, &(struct sembuf){0, -1, 0}, 1); data++; return argument; }
THREAD(lift) { data++; semop(set, &(struct sembuf){0, 1, 0}, 1); return argument; }
SCENARIO(system_v_semaphores) { assert((set = semget(IPC_PRIVATE, 1, 0600)) >= 0); TOGETHER(lower, lift, 0); semctl(set, 0, IPC_RMID); }
