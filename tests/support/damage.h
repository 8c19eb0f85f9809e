#pragma once

#include "support.h"

/// Checks that all readers must pass, on whole and on damaged files.
namespace Testing
{
  /// Changes, drops, repeats or cuts off a random part of @p text.
  inline std::string
  mutated(std::string text, std::mt19937 &generator)
  {
    const std::array<const char *, 8> insertions = {
      "-1", "999999999999", "nan", "0", " ", "\n", "4294967295", "1e400"};
    const std::size_t place = generator() % text.size(), length = 1 + generator() % 6;
    switch (generator() % 5)
      {
        case 0:
          return text.substr(0, place);
        case 1:
          return text.erase(place, length);
        case 2:
          return text.insert(place, text.substr(place, length));
        case 3:
          return text.replace(place, 1, insertions[generator() % insertions.size()]);
        default:
          text[place] = char(generator() % 2 == 0 ? '0' + generator() % 10 : generator());
      }
    return text;
  }

  /// Reading either gives a valid mesh or an ExcInput; anything else ends the test. Returns whether
  /// it was refused.
  inline bool
  is_refused(const std::string &path)
  {
    try
      {
        MeshFile file = read_mesh_file(path);
        BOOST_TEST((file.dimension == 2 ? Mesh<2>(file.take_cells<2>()).volume() :
                                          Mesh<3>(file.take_cells<3>()).volume()) > 0);
        return false;
      }
    catch (const ExcInput &)
      {
        return true;
      }
  }

  inline void
  check_mutations(const std::string &sample, const unsigned int n)
  {
    const Folder folder;
    std::mt19937 generator(1);
    unsigned int n_refused = 0;
    for (unsigned int i = 0; i < n; ++i)
      n_refused += is_refused(folder.write("mesh", mutated(sample, generator)));
    BOOST_TEST(n_refused > n / 4);
  }

  inline void
  check_refusal(const std::string &content, const std::string &text)
  {
    const Folder      folder;
    const std::string path = folder.write("broken", content);
    BOOST_CHECK_EXCEPTION(read_cells<3>(path), ExcInput, [&](const auto &error) {
      return says(text)(error) && says(path)(error);
    });
  }

  inline MeshFile
  check_cube(const std::string &content, const Shape shape)
  {
    const Folder  folder;
    MeshFile      file = read_mesh_file(folder.write("misleading.txt", content));
    const Mesh<3> mesh(MeshFile(file).take_cells<3>());
    BOOST_CHECK_CLOSE_FRACTION(mesh.volume(), 1, 1e-14);
    BOOST_TEST(to_string(mesh.shape(0)) == to_string(shape));
    return file;
  }
} // namespace Testing
