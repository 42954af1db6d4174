"""The speed of the built-in generators, beside the same loops in C.

    python benchmarks/generators.py [--cc COMPILER]

Both sides fill blocks of 65,536 outputs. The C loops make one output a step, with their
constants compiled in at -O3 -march=native, and are first checked to give the same outputs. Each
time is the least CPU time of several rounds.
"""

import argparse
import ctypes
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from tabulate import tabulate

from rngtest.generators import create

BLOCK, BLOCKS, ROUNDS = 1 << 16, 32, 7
WIDE = 0x2360ED051FC65DA44385DF649FCCF645
PRELUDE = """
#include <stdint.h>
typedef uint32_t u32;
typedef uint64_t u64;
typedef unsigned __int128 u128;
#define ROTATE(x, k) ((x) << (k) | (x) >> (8 * sizeof(x) - (k)))
"""
# For each spec: the state that seed 1 gives, as C variables, and one step that sets `r`.
LOOPS = {
    "randu": ("u32 x=1", "r = x = 65539 * x & 0x7fffffff;"),
    "minstd": ("u64 x=1", "r = x = 16807 * x % 2147483647;"),
    "lcg:a=69069,c=1,m=2^32": ("u32 x=1", "r = x = 69069 * x + 1;"),
    "lcg:a=40692,m=2^31-249": ("u64 x=1", "r = x = 40692 * x % 2147483399;"),
    "lcg:a=2^40+15,m=2^61-1": ("u64 x=1", "r = x = (u128)1099511627791 * x % ((1ull << 61) - 1);"),
    "lcg:a=2^40+15,m=2^64-59": ("u64 x=1", "r = x = (u128)1099511627791 * x % -59ull;"),
    f"lcg:a={WIDE:#x},c=1,m=2^128": (
        "u128 x=1",
        f"x = ((u128){WIDE >> 64}u << 64 | {WIDE % 2**64}u) * x + 1; r = x >> 64;",
    ),
    "drand48": ("u64 x=0x1330e", "r = x = (0x5deece66d * x + 11) & 0xffffffffffff;"),
    "java": ("u64 x=0x5deece66c", "x = 0x5deece66d * x + 11; r = x >> 16;"),
    "tausworthe:bits=16,step=16,state=1": (
        "u32 x=2",
        "r = x >> 16; x = (x & ~1u) << 16 ^ (x << 13 ^ x) >> 15;",
    ),
    "wichmann-hill": (
        "u64 x=1, y=1, z=1",
        "x = 171 * x % 30269; y = 172 * y % 30307; z = 170 * z % 30323;"
        "r = (x * 30307 * 30323 + y * 30269 * 30323 + z * 30269 * 30307) % 27817185604309;",
    ),
    "mrg32k3a": (
        "int64_t a=1, b=1, c=1, d=1, e=1, f=1",
        "int64_t p = (1403580 * b - 810728 * a) % 4294967087; if (p < 0) p += 4294967087;"
        "int64_t q = (527612 * f - 1370589 * d) % 4294944443; if (q < 0) q += 4294944443;"
        "a = b; b = c; c = p; d = e; e = f; f = q; r = p > q ? p - q : p - q + 4294967087;",
    ),
    "xorshift32": ("u32 x=1", "x ^= x << 13; x ^= x >> 17; r = x ^= x << 5;"),
    "xorshift64": ("u64 x=1", "x ^= x << 13; x ^= x >> 7; r = x ^= x << 17;"),
    "xorshift128:state=1/2/3/4": (
        "u32 x=1, y=2, z=3, w=4",
        "u32 t = x ^ x << 11; x = y; y = z; z = w; r = w ^= w >> 19 ^ t ^ t >> 8;",
    ),
    "xoroshiro128+:state=1/2": (
        "u64 x=1, y=2",
        "r = x + y; y ^= x; x = ROTATE(x, 24) ^ y ^ y << 16; y = ROTATE(y, 37);",
    ),
    "xoshiro256**:state=1/2/3/4": (
        "u64 x=1, y=2, z=3, w=4",
        "r = ROTATE(5 * y, 7) * 9; u64 t = y << 17;"
        "z ^= x; w ^= y; y ^= z; x ^= w; z ^= t; w = ROTATE(w, 45);",
    ),
    "splitmix64": (
        "u64 x=1",
        "r = x += 0x9e3779b97f4a7c15; r = (r ^ r >> 30) * 0xbf58476d1ce4e5b9;"
        "r = (r ^ r >> 27) * 0x94d049bb133111eb; r ^= r >> 31;",
    ),
    "pcg32:stream=0": (
        "u64 x=2 * 6364136223846793005u + 1",
        "u32 w = (x ^ x >> 18) >> 27, k = x >> 59; r = w >> k | w << (-k & 31);"
        "x = 6364136223846793005u * x + 1;",
    ),
    "mt19937": (
        "u32 at=0",
        "static u32 w[624] = {1};"
        "if (!at) for (int n = 1; n < 624; n++) w[n] = 1812433253 * (w[n-1] ^ w[n-1] >> 30) + n;"
        "if (at % 624 == 0) { at = 624; for (int n = 0; n < 624; n++) {"
        "u32 y = (w[n] & 0x80000000) | (w[n < 623 ? n + 1 : 0] & 0x7fffffff);"
        "w[n] = w[n < 227 ? n + 397 : n - 227] ^ y >> 1 ^ (-(y & 1) & 0x9908b0df); } }"
        "r = w[at++ - 624]; r ^= r >> 11; r ^= r << 7 & 0x9d2c5680; r ^= r << 15 & 0xefc60000;"
        "r ^= r >> 18;",
    ),
    "lagged-fibonacci:j=3,k=7,op=+,bits=32,state=1/1/1/1/1/1/1": (
        "u32 n=0",
        "static u32 w[8] = {1, 1, 1, 1, 1, 1, 1, 1};"
        "r = w[n & 7] = w[(n - 3) & 7] + w[(n - 7) & 7]; n++;",
    ),
}
OTHERS = (
    "lcg:a=3^70,m=2^127-1",
    "tausworthe",
    "ran-array",
    "r250",
    "glibc",
    "r:marsaglia-multicarry",
    "r:super-duper",
    "numpy:PCG64",
    "python:random",
    "sum(randu;minstd)",
    "xor(java;xorshift32)",
)


def c_function(number, spec):
    """`fillN(out, count)`, which holds its state in local variables while it loops."""
    state, step = LOOPS[spec]
    word = "u32" if create(spec, 1).high < 2**32 else "u64"
    kind, variables = state.split(" ", 1)
    names, values = zip(*(item.split("=") for item in variables.split(", ")), strict=True)
    return f"""
    void fill{number}({word} *restrict out, long count) {{
        static {kind} saved[] = {{{", ".join(values)}}};
        {kind} {", ".join(f"{name} = saved[{i}]" for i, name in enumerate(names))};
        for (long i = 0; i < count; i++) {{ {word} r; {step} out[i] = r; }}
        {" ".join(f"saved[{i}] = {name};" for i, name in enumerate(names))}
    }}"""


def build(compiler, folder):
    source, library = Path(folder, "loops.c"), Path(folder, "loops.so")
    source.write_text(PRELUDE + "".join(c_function(*pair) for pair in enumerate(LOOPS)))
    flags = ["-O3", "-march=native", "-shared", "-fPIC"]
    subprocess.run([compiler, *flags, "-o", library, source], check=True)
    return ctypes.CDLL(str(library))


def nanoseconds(fill):
    """CPU time for one output."""
    times = []
    for _ in range(ROUNDS):
        start = time.process_time()
        for _ in range(BLOCKS):
            fill()
        times.append(time.process_time() - start)
    return min(times) * 1e9 / (BLOCKS * BLOCK)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cc", default="cc", help="the C compiler")
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        library = build(parser.parse_args().cc, folder)
        for number, spec in enumerate((*LOOPS, *OTHERS)):
            draw = partial(create(spec, 1).integers, BLOCK)
            first = draw()
            ours = nanoseconds(draw)
            rows.append([f"`{spec}`", ours, None, None])
            if spec in LOOPS:
                out = np.empty_like(first)
                address = ctypes.c_void_p(out.ctypes.data)
                fill = partial(library[f"fill{number}"], address, ctypes.c_long(BLOCK))
                fill()
                if not np.array_equal(out, first):
                    raise SystemExit(f"The C loop for {spec} gives other outputs.")
                theirs = nanoseconds(fill)
                rows[-1][2:] = theirs, theirs / ours
    headers = ["Generator", "rngtest, ns an output", "C, ns an output", "Speed relative to C"]
    print(tabulate(rows, headers, "github", floatfmt=".2f"))


if __name__ == "__main__":
    main()
