#include <mfdeal/io/table.h>

#include <zlib.h>

#include <filesystem>

#include "support/support.h"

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
         "\"\",\"a\",\"b\",\"c\"\n\"1\",1.5,0.002,3\n\"2\",4,5.25,6\n",
         ",a,b,c\n0,1.5,0.002,3\n1,4,5.25,6\n",
         "0 1.5 0.002 3\n1 4 5.25 6\n",
         "kx,ky,kz,\n1.5,0.002,3,\n4,5.25,6,\n",
         "cell,kx,ky,kz\n2,4,5.25,6\n1,1.5,0.002,3\n",
         "i,j,k,kx,ky,kz\n1,2,1,4,5.25,6\n1,1,1,1.5,0.002,3\n",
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
                                          {"id k\n2 1\n2 1\n", "same cell"},
                                          {"depth,a\n2,1\n", "unclear"},
                                          {"k\n1\n1'200\n", "1'200"},
                                          {"\n", "no rows"}})
    BOOST_CHECK_EXCEPTION(read(content), ExcInput, says(text));
}

BOOST_AUTO_TEST_CASE(coordinates_place_the_rows)
{
  const Folder      folder;
  DiffusionTable<2> table =
    read_diffusion_table<2>(folder.write("k", "x,y,k\n3,1,30\n1,1,10\n2,1,20\n"));
  DiffusionTable<2> unfit = table;
  place_rows<2>(table, {{1.1, 1}, {2, 0.9}, {3, 1}});
  for (Index c = 0; c < 3; ++c)
    BOOST_TEST(table.tensors[c][1][1] == 10. * (c + 1));
  BOOST_TEST(table.notes.empty());
  place_rows<2>(unfit, {{-5, 1}, {-4, 1}, {-3, 1}});
  BOOST_TEST(unfit.notes.at(0).find("not the centers") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(a_long_table_is_refused_before_its_end)
{
  // The end is cut off, so a reader that got there would call the file truncated.
  const Folder folder;
  gzFile       file = gzopen((folder / "table").c_str(), "wb1");
  std::string  rows;
  for (unsigned int i = 0; i < 100000; ++i)
    rows += "1.25\n";
  for (unsigned int i = 0; i < 40; ++i)
    gzputs(file, rows.c_str());
  gzclose(file);
  std::filesystem::resize_file(folder / "table", std::filesystem::file_size(folder / "table") - 20);
  BOOST_CHECK_EXCEPTION(read_diffusion_table<3>(folder / "table", 8),
                        ExcInput,
                        says("line 9: the table has more rows"));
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

BOOST_AUTO_TEST_CASE(columns_that_make_no_tensor_are_named)
{
  const Folder folder;
  BOOST_TEST(read_diffusion_table<3>(folder.write("k", "id\tzone\tKsat\n1\t1\t0.8\n2\t2\t0.2\n"))
               .tensors[1][2][2] == 0.2);
  BOOST_CHECK_EXCEPTION(read_diffusion_table<3>(folder.write("k", "unit,value\n1,0.8\n2,0.2\n")),
                        ExcInput,
                        says("'unit', 'value'"));
}

BOOST_AUTO_TEST_SUITE_END()
