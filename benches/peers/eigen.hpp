// Eigen, with its matrix functions.
#pragma once

// GCC 12 warns about the deliberately undefined registers in its own AVX-512 header.
#if defined(__AVX512F__) && !defined(__clang__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#include <immintrin.h>
#pragma GCC diagnostic pop
#endif

#include <Eigen/Dense>
#include <unsupported/Eigen/MatrixFunctions>
