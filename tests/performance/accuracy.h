// What an error costs by each method and degree.
#pragma once

#include <cstdio>

#include "runs.h"

/// The L2 error of the function that a run gives its user. That of deal.II's Lagrange elements is
/// the element's own.
inline double
error_of(const Run &run, const Figures &figures)
{
  return figures.at(run.method == "fe" && run.degree > 1 ? "element error" : "error").front();
}

/// The table that doc/render.py plots.
inline void
list_errors(const int repeats)
{
  struct Curve
  {
    const char                 *method;
    unsigned int                degree;
    std::array<unsigned int, 3> sizes;
  };
  const std::vector<Curve> curves = {{"nodal", 1, {12, 24, 48}},
                                     {"mixed", 1, {12, 24, 48}},
                                     {"mixed", 2, {6, 12, 24}},
                                     {"mixed", 3, {4, 8, 16}},
                                     {"mixed", 4, {3, 6, 12}},
                                     {"fe", 1, {12, 24, 48}},
                                     {"fe", 2, {6, 12, 24}},
                                     {"fe", 3, {4, 8, 12}},
                                     {"rt", 1, {12, 24, 48}},
                                     {"rt", 2, {4, 8, 16}}};
  std::printf("method,degree,distorted,n,seconds,error\n");
  for (const bool is_distorted : {false, true})
    for (const auto &[method, degree, sizes] : curves)
      for (const unsigned int n : sizes)
        {
          const Run run{method, n, is_distorted, 1, 1, 0, degree};
          Figures   figures;
          for (int repeat = 0; repeat < repeats; ++repeat)
            measure(run, figures);
          std::printf("%s,%u,%d,%u,%.3g,%.3g\n",
                      method,
                      degree,
                      int(is_distorted),
                      n,
                      median_of(figures["total"]),
                      error_of(run, figures));
        }
}

/// The run on the coarsest distorted box whose error is at most @p error.
inline Run
coarsest_run(const std::string &method, const unsigned int degree, const double error)
{
  for (Run run{method, 4, true, 1, 1, 0, degree};;)
    {
      Figures figures;
      measure(run, figures);
      const double excess = error_of(run, figures) / error;
      if (excess <= 1)
        return run;
      // Half the way that the order predicts does not overshoot.
      run.n += std::max(1U, unsigned(run.n * (std::pow(excess, 1. / (degree + 1)) - 1) / 2));
    }
}

/// Times each degree to the error of Q2 on 24^3 distorted cells, and degree 2 on thin cells.
inline void
compare_degrees(const int repeats)
{
  std::vector<Run> runs = {{"fe", 24, true, 1, 1, 0, 2}};
  Figures          first;
  measure(runs[0], first);
  const double error = error_of(runs[0], first);
  runs.push_back(coarsest_run("fe", 3, error));
  for (unsigned int degree = 2; degree <= 4; ++degree)
    runs.push_back(coarsest_run("mixed", degree, error));

  std::vector<Figures> figures(runs.size());
  for (int repeat = 0; repeat < repeats; ++repeat)
    for (unsigned int r = 0; r < runs.size(); ++r)
      measure(runs[r], figures[r]);
  for (unsigned int r = 0; r < runs.size(); ++r)
    std::printf("%-34s error %.2e, %6.0f unknowns, %3.0f iterations, %6.3f s, %.2f times Q2's\n",
                runs[r].name().c_str(),
                error_of(runs[r], figures[r]),
                figures[r]["unknowns"][0],
                figures[r]["iterations"][0],
                median_of(figures[r]["total"]),
                median_of(figures[r]["total"]) / median_of(figures[0]["total"]));

  for (const unsigned int aspect : {1, 100})
    {
      const Run run{"mixed", 24, true, 1, 1, aspect, 2};
      Figures   thin;
      measure(run, thin);
      std::printf("%s: %.0f iterations, %.2f s\n",
                  run.name().c_str(),
                  thin["iterations"][0],
                  thin["total"][0]);
    }
}
