# Prints a deck of water in an anticline of 3 by 2 km and 80 m of sands and shales, cut by two
# faults. The first dies out toward the north. Run it as `awk -f make_deck.awk > FIELD.DATA`.
function depth(i, j, k, column,    throw) {
  throw = column < 13 ? 0 : 45 * (1 - j / ny)
  if (column >= 26)
    throw -= 40
  return 2000 + 10 * k + 0.22 * (i - 17) ^ 2 + 0.25 * (j - 12) ^ 2 + throw
}

BEGIN {
  nx = 36; ny = 24; nz = 8; width = 85
  split("400 150 5 250 600 10 100 300", layers)
  print "RUNSPEC\nDIMENS\n" nx, ny, nz, "/\nMETRIC\nWATER\nSTART\n1 JAN 2020 /\nWELLDIMS\n3", nz, "1 3 /"
  print "GRID\nCOORD"
  for (j = 0; j <= ny; ++j)
    for (i = 0; i <= nx; ++i)
      print width * i, width * j, 1900, width * i + 40, width * j, 2300
  print "/\nZCORN"
  for (k = 0; k < 2 * nz; ++k)
    for (j = 0; j < 2 * ny; ++j)
      for (i = 0; i < 2 * nx; ++i)
        printf "%.4f\n", depth(int((i + 1) / 2), int((j + 1) / 2), int((k + 1) / 2), int(i / 2))
  print "/\nPERMX"
  for (k = 1; k <= nz; ++k)
    print nx * ny "*" layers[k]
  print "/\nCOPY\nPERMX PERMY /\nPERMX PERMZ /\n/\nMULTIPLY\nPERMZ 0.1 /\n/"
  print "FAULTS\nWEST 13 13 1", ny, 1, nz, "X /\nEAST 26 26 1", ny, 1, nz, "X /\n/"
  print "MULTFLT\nWEST 0.05 /\nEAST 0.2 /\n/\nPORO\n" nx * ny * nz "*0.22 /"

  print "PROPS\nPVTW\n210 1.02 4.5e-5 0.5 /\nROCK\n210 5e-5 /\nDENSITY\n800 1030 1 /"
  print "SOLUTION\nEQUIL\n2000 210 /\nSUMMARY\nFPR\nWBHP\n/\nWWIR\n'I*' /\nWWPR\nP1 /\nFWPT"

  # The producer reaches its limit, until the second injector starts.
  print "SCHEDULE\nWELSPECS\nI1 G 6 7 2000 WATER /\nP1 G 20 17 2000 WATER /\nI2 G 32 9 2000 WATER /\n/"
  print "COMPDAT\n'*' 2* 1", nz, "OPEN 2* 0.2 /\n/"
  print "WCONPROD\nP1 OPEN WRAT 1* 7000 3* 160 /\n/"
  print "WCONINJE\nI1 WATER OPEN RATE 3500 1* 260 /\n/\nTSTEP\n12*15 /"
  print "WCONINJE\nI2 WATER OPEN BHP 2* 225 /\n/\nTSTEP\n12*15 /\nEND"
}
