/* Having the allocator give memory back, which left alone it keeps for good. */
#pragma once

#include <malloc.h>

#define HEAP_LARGE_BLOCK_BYTES (32 * 1024)

/* Otherwise glibc raises these limits to the largest block so far. */
static inline void heap_keep_small(void)
{
	mallopt(M_MMAP_THRESHOLD, HEAP_LARGE_BLOCK_BYTES);
	mallopt(M_TRIM_THRESHOLD, 2 * HEAP_LARGE_BLOCK_BYTES);
	mallopt(M_TOP_PAD, 0);
}

/* For after a job that took many small blocks. */
static inline void heap_shrink(void)
{
	malloc_trim(0);
}
