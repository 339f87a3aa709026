/* With no version, programs take their branches for the oldest OpenSSL, whose locks they had to supply. */

#define OPENSSL_VERSION_MAJOR 3
#define OPENSSL_VERSION_MINOR 0
#define OPENSSL_VERSION_NUMBER 0x30000000L
#define OPENSSL_THREADS
