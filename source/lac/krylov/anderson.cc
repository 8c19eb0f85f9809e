#include "anderson.h"

#include <algorithm>

#include "base/communication.h"
#include "base/eigen.h"

namespace MFD::internal
{
  double
  AndersonMixing::dot(const Entries &a, const Entries &b) const
  {
    return global_sum(std::inner_product(a.begin(), a.end(), b.begin(), 0.), communicator);
  }

  void
  AndersonMixing::forget()
  {
    steps.clear();
    responses.clear();
    has_last_residual = false;
  }

  void
  AndersonMixing::watch_progress(const double size)
  {
    // A front that wets one cell after another makes no progress for a while either, so after the
    // strongest damping it starts again with the weakest.
    constexpr double least_damping = 0.125, progress = 0.9;
    if (size < progress * least_size)
      {
        least_size = size;
        n_idle     = 0;
      }
    else if (++n_idle == tuning.most_idle)
      {
        damping    = damping > least_damping ? 0.5 * damping : tuning.damping;
        least_size = size;
        n_idle     = 0;
        forget();
      }
  }

  AndersonMixing::Entries
  AndersonMixing::combine(const Entries &residual) const
  {
    const std::size_t          n = steps.size();
    dealii::FullMatrix<double> products(n);
    std::vector<double>        sizes, along;
    for (std::size_t i = 0; i < n; ++i)
      {
        sizes.push_back(std::sqrt(dot(responses[i], responses[i])));
        along.push_back(dot(responses[i], residual) / sizes[i]);
        for (std::size_t j = 0; j <= i; ++j)
          products(i, j) = products(j, i) = dot(responses[i], responses[j]) / sizes[i] / sizes[j];
      }
    // Responses that differ by less than its root tell more of G's curvature than of its slope.
    constexpr double                 least_eigenvalue = 1e-8;
    const dealii::FullMatrix<double> inverse          = Eigenpairs(products).apply(
      [](const double value) { return value > least_eigenvalue ? 1 / value : 0; });

    Entries step = residual;
    for (double &entry : step)
      entry *= damping;
    for (std::size_t i = 0; i < n; ++i)
      {
        const double weight =
          std::inner_product(along.begin(), along.end(), &inverse(i, 0), 0.) / sizes[i];
        for (std::size_t k = 0; k < step.size(); ++k)
          step[k] -= weight * (steps[i][k] + damping * responses[i][k]);
      }
    return step;
  }

  void
  AndersonMixing::improve(std::vector<double>       &x,
                          const std::vector<double> &image,
                          const double               reach)
  {
    const double limit = share_of_reach * reach;
    Entries      residual(x.size());
    bool         is_cut = false;
    for (std::size_t k = 0; k < x.size(); ++k)
      {
        residual[k] = std::clamp(image[k] - x[k], -limit, limit);
        is_cut      = is_cut || std::abs(residual[k]) == limit;
      }
    last_step.resize(x.size());
    if (on_any_rank(is_cut, communicator))
      {
        // Steps to and fro are halved, as in a bisection.
        share_of_reach =
          dot(residual, last_step) < 0 ? 0.5 * share_of_reach : std::min(2 * share_of_reach, 1.);
        forget();
      }
    else
      watch_progress(std::sqrt(dot(residual, residual)));

    if (std::exchange(has_last_residual, true))
      {
        for (std::size_t k = 0; k < x.size(); ++k)
          last_residual[k] = residual[k] - last_residual[k];
        if (dot(last_residual, last_residual) > 0)
          {
            steps.push_back(last_step);
            responses.push_back(std::move(last_residual));
          }
      }
    if (steps.size() > tuning.depth)
      {
        steps.pop_front();
        responses.pop_front();
      }
    last_step     = combine(residual);
    last_residual = std::move(residual);
    for (std::size_t k = 0; k < x.size(); ++k)
      x[k] += last_step[k] = std::clamp(last_step[k], -limit, limit);
  }

  void
  AndersonMixing::retreat(std::vector<double> &x)
  {
    for (std::size_t k = 0; k < last_step.size(); ++k)
      x[k] -= last_step[k] *= 0.5;
  }
} // namespace MFD::internal
