# Prints a deck of uniform rock, 820 by 420 m, with an injector in the middle of its north side and
# a producer near each southern corner. Only the grid lacks their symmetry: its lines lean.
function x(i, j,    lean, shift) {
  lean = j < 4 ? 0 : j > 18 ? 1 : (j - 4) / 14
  shift = i <= 10 ? i : i <= 11 ? 10 : (nx - i) / 3
  return 20 * (i + lean * shift)
}

BEGIN {
  nx = 41; ny = 21; n = nx * ny
  print "RUNSPEC\nDIMENS\n" nx, ny, "1 /\nMETRIC\nWATER\nWELLDIMS\n3 1 1 3 /\nGRID\nCOORD"
  for (j = 0; j <= ny; ++j)
    for (i = 0; i <= nx; ++i)
      printf "%.6f %d 1000 %.6f %d 1010\n", x(i, j), 20 * j, x(i, j), 20 * j
  print "/\nZCORN\n" 4 * n "*1000", 4 * n "*1010 /"
  print "EQUALS\nPERMX 100 /\nPERMY 100 /\nPERMZ 100 /\nPORO 0.2 /\n/"
  print "PROPS\nPVTW\n200 1 4e-6 1 /\nROCK\n200 0 /\nDENSITY\n800 1000 1 /\nSOLUTION\nEQUIL\n1005 200 /"
  print "SUMMARY\nWWPR\nWEST EAST /\nSCHEDULE\nRPTRST\nBASIC=2 /"
  print "WELSPECS\nINJ G 11 20 1* WATER /\nWEST G 5 2 1* WATER /\nEAST G 37 2 1* WATER /\n/"
  print "COMPDAT\n'*' 2* 1 1 OPEN 2* 0.2 /\n/\nWCONINJE\nINJ WATER OPEN RATE 200 /\n/"
  print "WCONPROD\nWEST OPEN BHP 5* 190 /\nEAST OPEN BHP 5* 190 /\n/\nTSTEP\n4*5 /\nEND"
}
