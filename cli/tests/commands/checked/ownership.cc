#include "scenario.h"
#include <atomic>
#include <ownership.h>
#include <thread>

struct Counter {
    int value = 0;
    void add() { value++; }
};

static void add_elsewhere(Counter *counter, bool claims) {
    struct Job { Counter *counter; bool claims; } *job = new Job{counter, claims};
    makeRO(job, sizeof *job);
    auto run = [](void *argument) -> void * {
        Job *job = static_cast<Job *>(argument);
        if (job->claims)
            ownEx(job->counter, sizeof(Counter));
        job->counter->add();
        relEx(job->counter, sizeof(Counter));
        return nullptr;
    };
    ELSEWHERE(run, job);
}

SCENARIO(handed_over) {
    Counter *counter = new Counter;
    relEx(counter, sizeof *counter);
    add_elsewhere(counter, true);
    ownEx(counter, sizeof *counter);
    assert(counter->value == 1);
    delete counter;
}

SCENARIO(standard_threads_and_atomics_work) {
    std::atomic<int> total{0};
    std::thread([&] { total += 2; }).join();
    assert(total == 2);
}

VIOLATION(not_handed_over, "thread 1 owns it") { add_elsewhere(new Counter, false); }
VIOLATION(read_only_is_written, "read-only for ever") { Counter *counter = new Counter; makeRO(counter, sizeof *counter); counter->add(); }
VIOLATION(used_after_delete, "has been freed") { Counter *volatile counter = new Counter; delete counter; counter->add(); }
VIOLATION(past_an_array, "outside any block") { Counter *counters = new Counter[2]; counters[2].add(); }
