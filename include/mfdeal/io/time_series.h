#pragma once

#include <mfdeal/io/cell_output.h>

namespace MFD
{
  /**
   * A series of VTU files with the index NAME.pvd, which ParaView opens. The index is complete
   * after each add(), so a run that is interrupted keeps all its frames.
   *
   *     MFD::TimeSeries series("u.pvd");
   *     series.add(solution.time, MFD::CellOutput<3>(mesh, solution));
   */
  class TimeSeries
  {
  public:
    /// A series without frames. Nothing is written yet.
    explicit TimeSeries(std::string path)
      : path(std::move(path))
    {
    }

    /// If the series' index lists the @p frame at this path, keeps its frames up to that one, so
    /// that the next follows it. Returns the time of the frame then.
    std::optional<double>
    continue_after(const std::string &frame);

    /// The index of the series that a @p frame would belong to by its name, or empty.
    static std::string
    index_of(const std::string &frame);

    /// Writes the next frame as write_vtu() does, and lists it under this @p time. Collective.
    template <int dim>
    void
    add(double time, const CellOutput<dim> &output);

    /// The path that write_vtu() gets for the frame of this @p number, counted from 1:
    /// NAME-000001.vtu.
    std::string
    frame_path(unsigned int number) const;

  private:
    std::string  path, entries;
    unsigned int n_frames = 0;
  };
} // namespace MFD
