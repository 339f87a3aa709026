/* The Apache Portable Runtime: what the result of a try is compared with. */

#define APR_SUCCESS 0
