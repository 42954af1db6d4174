# Rscript r_vectors.R > r_vectors.csv
# Each row is a generator, a seed, a number of streams and of substreams jumped, and the values
# of runif at the places in the header, in hexadecimal.
places <- c(1, 2, 3, 100, 101, 624, 625, 1249, 6501, 20000)
row <- function(kind, seed, streams = 0, substreams = 0) {
  suppressWarnings(set.seed(seed, kind = kind))
  state <- .Random.seed
  for (i in seq_len(streams)) state <- parallel::nextRNGStream(state)
  for (i in seq_len(substreams)) state <- parallel::nextRNGSubStream(state)
  assign(".Random.seed", state, globalenv())
  values <- sprintf("%a", runif(max(places))[places])
  writeLines(paste(c(kind, sprintf("%d", c(seed, streams, substreams)), values), collapse = ","))
}
writeLines(paste(c("kind", "seed", "streams", "substreams", places), collapse = ","))
# These seeds make a word of the state 0, or too large for L'Ecuyer-CMRG.
special <- c(-405560683, -2133280540, 1470278138)
for (kind in c("Wichmann-Hill", "Marsaglia-Multicarry", "Super-Duper", "Mersenne-Twister",
               "Knuth-TAOCP", "Knuth-TAOCP-2002", "L'Ecuyer-CMRG")) {
  for (seed in c(0, 1, 42, -7, 2147483647, -2147483647, special)) row(kind, seed)
}
row("L'Ecuyer-CMRG", 1, 1)
row("L'Ecuyer-CMRG", 1, 0, 1)
row("L'Ecuyer-CMRG", 42, 5, 3)
