// The parts of a workbook, in an archive whose checksums are right.
#include "fuzz.hpp"
#include "io/zip_writer.hpp"

void fluidopt::fuzz(const std::string& input) {
    const auto files = split_files(input, 6);
    const std::string archive = test::zip({{"_rels/.rels", files[0]},
                                           {"xl/workbook.xml", files[1]},
                                           {"xl/_rels/workbook.xml.rels", files[2]},
                                           {"xl/styles.xml", files[3]},
                                           {"xl/sharedStrings.xml", files[4]},
                                           {"xl/worksheets/sheet1.xml", "<worksheet/>"},
                                           {"xl/worksheets/sheet2.xml", files[5]}});
    require_round_trip(io::parse_route_workbook(archive, {}, {}));
}
