/* The annotations of <rcc.h>, as the SharC and Shoal papers spell them.
 *
 * These are common words, so include this after every header that does not use them. It is not for C++.
 */

#ifndef RCC_SHARC_H
#define RCC_SHARC_H

#include "rcc.h"

#define private RCC_PRIVATE
#define readonly RCC_READONLY
#define locked(l) RCC_LOCKED(l)
#define racy RCC_RACY
#define dynamic RCC_DYNAMIC
#define barrier RCC_BARRIER

#define group(p) RCC_GROUP(p)
#define same RCC_SAME
#define nogroup RCC_NOGROUP

#define SCAST(type, lvalue) RCC_SCAST(type, lvalue)
#define SCast(type, lvalue) RCC_SCAST(type, lvalue)
#define scast(type, lvalue) RCC_SCAST(type, lvalue)
#define GCAST(type, lvalue) RCC_GCAST(type, lvalue)
#define gcast(type, lvalue) RCC_GCAST(type, lvalue)

#endif
