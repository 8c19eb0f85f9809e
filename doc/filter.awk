# Prepares a file for Doxygen. A header joins the module of its layer. A page gets Doxygen's marks
# for its formulas, and a tutorial its program, whose outer comments become text.
function list(path,    line, is_code) {
  while ((getline line < path) > 0)
    if (line ~ /^\/\//) {
      print (is_code ? "```\n\n" : "") substr(line, 4)
      is_code = 0
    } else {
      print (is_code ? "" : "\n```{.cpp}\n") line
      is_code = 1
    }
  print "```"
}

FILENAME ~ /\.h$/ {
  layer = FILENAME
  sub(/.*\/include\/mfdeal\//, "", layer)
  if (!sub(/\/.*/, "", layer))
    layer = "solvers"
  if (/^ *(\/\/\/|\*)/)
    gsub(/ \. /, " · ") # or the brief description would end there
  if (last ~ /^namespace MFD$/)
    $0 = $0 " /** @addtogroup " layer "_layer */ /** @{ */"
  else if ($0 == "} // namespace MFD")
    $0 = "/** @} */ " $0
  print last = $0
  next
}

/^\[step-[0-9]+\.cc\]/ {
  path = FILENAME
  sub(/README.md$/, substr($0, 2, index($0, "]") - 2), path)
  list(path)
  next
}

/^```math/ { print "\\f["; in_formula = 1; next }
/^```/ && in_formula { print "\\f]"; in_formula = 0; next }
/^```/ { in_code = !in_code }
!in_code && !/^    / { gsub(/\$/, "\\f$") }
{ print }
