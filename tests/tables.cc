#include <mfdeal/io/table.h>

#include <zlib.h>

#include "support.h"

using namespace Testing;

namespace
{
  const std::string clean = "kx,ky,kz\n1.5,0.002,3\n4,5.25,6\n";

  std::vector<SymmetricTensor<2, 3>>
  read(const std::string &content)
  {
    const Folder folder;
    return read_diffusion_table<3>(folder.write("table", content)).tensors;
  }

  std::string
  utf16(const std::string &text, const bool is_big_endian)
  {
    std::string bytes = is_big_endian ? "\xfe\xff" : "\xff\xfe";
    for (const char letter : text)
      bytes += is_big_endian ? std::string{0, letter} : std::string{letter, 0};
    return bytes;
  }
} // namespace

BOOST_AUTO_TEST_SUITE(tables)

BOOST_AUTO_TEST_CASE(all_spellings_give_the_same_tensors)
{
  const std::vector<SymmetricTensor<2, 3>> expected = {
    SymmetricTensor<2, 3>({1.5, 0.002, 3, 0, 0, 0}), SymmetricTensor<2, 3>({4, 5.25, 6, 0, 0, 0})};
  for (const std::string &content : std::vector<std::string>{
         clean,
         "\xef\xbb\xbf" + clean,
         utf16(clean, false),
         utf16(clean, true),
         "1.5 2.0D-3  +3\r\n\r\n 4 5.25 6",
         "1.5\t2e-3\t3\r4\t5.25\t6\r",
         "Permeability, layer 1\n\nKZ;kx;K_y\n3;1,5;0,002\n6;4;5,25\n;;\n",
         "1,5 0,002 3\n4 5,25 6\n",
         "1.5, 0.002, 3,\n4, 5.25, 6,\n",
         "\"1,5\",\"0,002\",\"3\"\n\"4\",\"5,25\",\"6\"\n",
         "# id PERMY [mD] PERMX [mD] PERMZ [mD]\n1 0.002 1.5 3\n2 5.25 4 6\n",
         "rock,kxx,kyy,kzz,kxy\nsand,1.5,0.002,3,0\nshale,4,5.25,6,0\n",
         "1.5 0 0 0 0.002 0 0 0 3\n4 0 0 0 5.25 0 0 0 6\n"})
    BOOST_TEST((read(content) == expected), content);
  BOOST_TEST(read("1,5\n2\n3,25\n")[2][1][1] == 3.25);
  BOOST_TEST(read("1 2 3 0.4 0.5 0.6\n")[0][0][2] == 0.6);
}

BOOST_AUTO_TEST_CASE(gzipped_tables_are_read_unless_they_are_cut_off)
{
  const Folder folder;
  gzFile       file = gzopen((folder / "table").c_str(), "wb");
  gzputs(file, clean.c_str());
  gzclose(file);
  BOOST_TEST(read_diffusion_table<3>(folder / "table").tensors.size() == 2U);
  BOOST_REQUIRE(truncate((folder / "table").c_str(), 30) == 0);
  BOOST_CHECK_EXCEPTION(read_diffusion_table<3>(folder / "table"), ExcInput, says("truncated"));
}

BOOST_AUTO_TEST_CASE(faults_and_ambiguities_are_named)
{
  for (const auto &[content, text] :
       std::map<std::string, std::string>{{"1 2 3\n1 x 3\n1 2 3\n", "line 2"},
                                          {"1 2 3\n1 2\n1 2 3\n", "line 2"},
                                          {"1 2 3\n1 nan 3\n", "line 2"},
                                          {"1;2,500;3\n", "thousands"},
                                          {"kx,kz,phi\n1,2,3\n", "kyy"},
                                          {"1 2 3 4 5\n", "not 5"},
                                          {"1 2 0 0 1 0 0 0 1\n", "not symmetric"},
                                          {"id k\n2 1\n1 1\n", "order"},
                                          {"\n", "no rows"}})
    BOOST_CHECK_EXCEPTION(read(content), ExcInput, says(text));
}

BOOST_AUTO_TEST_CASE(mutated_tables_are_read_or_refused)
{
  std::mt19937 generator(1);
  unsigned int n_refused = 0;
  for (unsigned int i = 0; i < 1000; ++i)
    {
      const std::string alphabet = ",;\t \n\"#.-1eD(";
      std::string       content  = clean;
      for (unsigned int change = 0; change <= i % 4; ++change)
        content[generator() % content.size()] = alphabet[generator() % alphabet.size()];
      try
        {
          for (const auto &tensor : read(content))
            BOOST_TEST(!std::isnan(tensor.norm()));
        }
      catch (const ExcInput &)
        {
          ++n_refused;
        }
    }
  BOOST_TEST(n_refused > 300U);
}

BOOST_AUTO_TEST_SUITE_END()
