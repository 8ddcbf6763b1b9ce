#include "lib/base/thread.h"

#include <sys/mman.h>

static void lock_stack(pthread_t thread)
{
	pthread_attr_t attributes;
	void *stack;
	size_t bytes;

	if (pthread_getattr_np(thread, &attributes) != 0)
		return;
	if (pthread_attr_getstack(&attributes, &stack, &bytes) == 0)
		mlock(stack, bytes);
	pthread_attr_destroy(&attributes);
}

int thread_start(pthread_t *ret, size_t stack_bytes, void *(*run)(void *), void *context)
{
	pthread_attr_t attributes;

	pthread_attr_init(&attributes);
	pthread_attr_setstacksize(&attributes, stack_bytes);
	int error = pthread_create(ret, &attributes, run, context);
	pthread_attr_destroy(&attributes);
	if (!error)
		lock_stack(*ret);
	return -error;
}
