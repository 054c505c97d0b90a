# IDW on a square grid of 1 m cells. Prints the seconds that the interpolation alone took.
suppressMessages({library(sp); library(gstat)})
given <- commandArgs(trailingOnly = TRUE)
corner <- as.numeric(given[2:3])
steps <- seq_len(as.integer(given[4])) - 0.5

sites <- read.csv(file.path(given[1], "sites.csv"))
coordinates(sites) <- ~ x + y
cells <- SpatialPoints(expand.grid(x = corner[1] + steps, y = corner[2] - steps))
took <- system.time(map <- idw(v ~ 1, sites, cells, idp = 1.5, nmax = 6, debug.level = 0))
writeBin(map$var1.pred, file.path(given[1], "gstat.bin"))
cat(took[["elapsed"]])
