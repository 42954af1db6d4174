#!/bin/sh
# Remakes the sample reports. Some of the sources fail, so exit status 1 is expected of each run.

python -m rngtest run \
  randu minstd lcg:a=69069,c=1,m=2^32 drand48 wichmann-hill tausworthe ran-array-whole ran-array \
  r:super-duper r:marsaglia-multicarry mt19937 xoroshiro128+ mrg32k3a xoshiro256starstar pcg32 \
  splitmix64 numpy:PCG64 numpy:Philox numpy:SFC64 /dev/random \
  --report reports/generators.html --report reports/generators.md
[ $? -le 1 ] || exit 2

python -m rngtest run \
  box-muller polar ziggurat numpy:normal numpy:gamma:shape=3 numpy:poisson \
  wrong:sum-of-12 wrong:floor wrong:box-muller-randu gibbs \
  --report reports/samplers.html --report reports/samplers.md
[ $? -le 1 ]
