#include "scenario.h"
#include <malloc.h>
#include <ownership.h>

enum { N = sizeof(int) };
static int *volatile cell;
static void fresh(void) { cell = calloc(1, N); }
static volatile int sink;
THREAD(reader) { return *(volatile int *)argument ? argument : 0; }
THREAD(writer) { *(volatile int *)argument = 1; return 0; }
THREAD(claiming_writer) { ownEx(argument, N); writer(argument); relEx(argument, N); return 0; }
THREAD(claiming_reader) { ownRd(argument, N); reader(argument); relRd(argument, N); return 0; }

SCENARIO(the_allocator_owns) { fresh(); *cell = 1; assertOwnedEx(cell, N); assertOwnedRd(cell, N); free(cell); }
VIOLATION(another_reads, "is read, but thread 1 owns it") { fresh(); ELSEWHERE(reader, cell); }
VIOLATION(another_writes, "is written, but thread 1 owns it") { fresh(); ELSEWHERE(writer, cell); }

SCENARIO(handed_over) { fresh(); relEx(cell, N); ELSEWHERE(claiming_writer, cell); ownEx(cell, N); assert(*cell); }
VIOLATION(used_after_release, "no thread owns it") { fresh(); relEx(cell, N); *cell = 1; }
VIOLATION(claimed_while_owned, "is claimed, but thread 1") { fresh(); ELSEWHERE(claiming_writer, cell); }
VIOLATION(released_twice, "given up") { fresh(); relEx(cell, N); relEx(cell, N); }
VIOLATION(wrongly_asserted_owned, "asserted to be owned") { fresh(); makeRO(cell, N); assertOwnedEx(cell, N); }
VIOLATION(wrongly_asserted_readable, "asserted to be readable") { fresh(); relEx(cell, N); assertOwnedRd(cell, N); }

SCENARIO(many_read) { fresh(); relEx(cell, N); ownRd(cell, N); ELSEWHERE(claiming_reader, cell); sink = *cell; relRd(cell, N); ownEx(cell, N); }
VIOLATION(a_reader_writes, "owned for reading") { fresh(); relEx(cell, N); ownRd(cell, N); *cell = 1; }
VIOLATION(a_stranger_reads, "owned for reading") { fresh(); relEx(cell, N); ownRd(cell, N); ELSEWHERE(reader, cell); }
VIOLATION(claimed_while_read, "is claimed") { fresh(); relEx(cell, N); ownRd(cell, N); ELSEWHERE(claiming_writer, cell); }
VIOLATION(read_claimed_while_owned, "claimed for reading") { fresh(); ELSEWHERE(claiming_reader, cell); }
VIOLATION(read_released_unclaimed, "released from reading") { fresh(); relRd(cell, N); }

SCENARIO(read_only) { fresh(); makeRO(cell, N); ELSEWHERE(reader, cell); }
VIOLATION(read_only_is_written, "read-only for ever") { fresh(); makeRO(cell, N); *cell = 1; }
VIOLATION(read_only_is_claimed, "read-only for ever") { fresh(); makeRO(cell, N); ownEx(cell, N); }
VIOLATION(made_read_only_by_a_stranger, "given up") { fresh(); relEx(cell, N); makeRO(cell, N); }
SCENARIO(unchecked) { fresh(); makeUnchecked(cell, N); ELSEWHERE(writer, cell); *cell = 2; }
VIOLATION(unchecked_is_claimed, "unchecked for ever") { fresh(); makeUnchecked(cell, N); ownEx(cell, N); }

static void clustered(void) { Cluster cluster = allocCluster(); fresh(); giveToCluster(cell, N, cluster); }
THREAD(cluster_writer) { ownClusterEx(argument); writer(argument); relClusterEx(argument); return 0; }
THREAD(cluster_reader) { ownClusterRd(argument); reader(argument); relClusterRd(argument); return 0; }
SCENARIO(a_cluster_changes_hands) {
    int *first = calloc(1, N), *second = calloc(1, N);
    Cluster cluster = allocCluster();
    giveToCluster(first, N, cluster);
    giveToCluster(second, N, cluster);
    ELSEWHERE(cluster_writer, first);
    ownClusterEx(second);
    assert(*first == 1);
    free(first);
    relClusterEx(second);
}
SCENARIO(many_read_a_cluster) { clustered(); ownClusterRd(cell); ELSEWHERE(cluster_reader, cell); sink = *cell; relClusterRd(cell); }
VIOLATION(a_cluster_is_not_claimed, "no thread owns its cluster") { clustered(); sink = *cell; }
VIOLATION(a_cluster_is_claimed_twice, "thread 1 owns its cluster") { clustered(); ownClusterEx(cell); ELSEWHERE(cluster_writer, cell); }
VIOLATION(an_owned_cluster_is_read, "thread 1 owns its cluster") { clustered(); ownClusterEx(cell); ELSEWHERE(cluster_reader, cell); }
VIOLATION(a_read_cluster_is_written, "owned for reading") { clustered(); ownClusterRd(cell); *cell = 1; }
VIOLATION(a_cluster_is_released_unclaimed, "given up") { clustered(); relClusterEx(cell); }
VIOLATION(a_cluster_is_released_unread, "given up") { clustered(); relClusterRd(cell); }
VIOLATION(unowned_is_given_to_a_cluster, "given up") { fresh(); relEx(cell, N); giveToCluster(cell, N, allocCluster()); }
VIOLATION(no_cluster, "part of a cluster") { fresh(); ownClusterEx(cell); }

THREAD(freer) { free(argument); return 0; }
VIOLATION(freed_by_a_stranger, "is freed, but thread 1") { fresh(); ELSEWHERE(freer, cell); }
VIOLATION(freed_twice, "freed twice") { fresh(); free(cell); free(cell); }
VIOLATION(freed_in_the_middle, "not the start") { cell = malloc(4 * N); free(cell + 1); }
VIOLATION(used_after_free, "has been freed") { fresh(); free(cell); sink = *cell; }
VIOLATION(past_a_block, "outside any block") { fresh(); cell[1] = 1; }
VIOLATION(before_a_block, "outside any block") { fresh(); ((char *)cell)[-1] = 1; }
VIOLATION(copied_past_a_block, "outside any block") { fresh(); memset(cell, 0, N + 1 + sink); }
SCENARIO(usable_bytes_are_usable) { fresh(); memset(cell, 0, malloc_usable_size(cell)); }
SCENARIO(a_block_grows) { fresh(); *cell = 7; cell = realloc(cell, 9 * N); cell[8] = *cell; free(cell); }

static int table[4];
static const int constant[1] = {1};
SCENARIO(globals_begin_with_the_first_thread) { table[3 + sink] = 1; ELSEWHERE(reader, (void *)constant); }
VIOLATION(a_global_is_not_released, "thread 1 owns it") { ELSEWHERE(writer, table); }
VIOLATION(past_a_global, "outside any block") { table[4 + sink] = 1; }
VIOLATION(before_a_global, "outside any block") { table[sink - 1] = 1; }

SCENARIO(a_local_is_lent) { int local = 0; relEx(&local, N); ELSEWHERE(claiming_writer, &local); ownEx(&local, N); assert(local); }
VIOLATION(a_local_is_not_released, "thread 1 owns it") { int local = 0; ELSEWHERE(writer, &local); }
VIOLATION(a_local_ends_while_lent, "left behind") { int local = 0; relEx(&local, N); }
VIOLATION(a_local_is_made_read_only, "a local cannot") { int local = 0; makeRO(&local, N); }
VIOLATION(past_a_local, "outside any block") { int local[2] = {0}; for (int i = 0; i <= 2 + sink; i++) local[i] = i; sink = local[0]; }

static void *(*volatile target)(void *) = writer;
SCENARIO(a_call_through_a_pointer) { fresh(); target(cell); }
VIOLATION(a_call_to_data, "no function") { fresh(); target = (void *(*)(void *))cell; target(cell); }

static void *make_pair(void) { int *pair = calloc(2, N); makeRO(pair, N); return pair; }
static void reuse_pair(void *pair) { ownEx((int *)pair + 1, N); }
static struct rcc_pool pairs = RCC_POOL(make_pair, reuse_pair);
SCENARIO(a_pool_reuses_read_only_objects) {
    int *first = rcc_pool_get(&pairs);
    relEx(first + 1, N);
    assert(rcc_pool_put(&pairs, first) && rcc_pool_get(&pairs) == first && rcc_pool_get(&pairs) != first);
    first[1] = first[0];
}
VIOLATION(read_only_memory_leaks, "rcc_pool") { free(make_pair()); make_pair(); }
