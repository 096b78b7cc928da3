// The positions of a road network's nodes.
#include "fluidopt/import.hpp"
#include "support/reading.hpp"
#include "support/scratch_folder.hpp"

namespace fluidopt::test {
namespace {

using Place = std::pair<std::optional<double>, std::optional<double>>;

Place place_of(const Model& model, int node) {
    const Node& found = std::get<Network>(model.system).nodes.at(node);
    return {found.x, found.y};
}

Model with_nodes(const std::string& text, Notes* notes = nullptr) {
    const ScratchFolder folder;
    return import_tntp({data_file("io/town_net.tntp"), data_file("io/town_trips.tntp"),
                        folder.write("places", text)},
                       {}, notes);
}

TEST(TntpNodes, EveryLayoutGivesTheSamePositions) {
    for (const char* text : {
             "Node\tX\tY\t;\n1\t-96.5\t43.25\t;\n2\t4\t5\t;\n",
             "Node \tX \tY \t;\n1   \t-96.5 \t \t43.25 \t \t; \n2 \t4 \t \t5 \t \t;",
             "1 -96.5 43.25\n2 4 5\n",
             "1 -96.5\t43.25;\n2 4\t5;\n",
             "NodeID     Xcoord     Ycoord\n1    -96.5    43.25\n2    4    5\n",
             "<NUMBER OF NODES> 2\n~ node y x\n1 43.25 -96.5 ;\n2 5 4 ; ~ the school\n",
             "Node,X,Y\r\n1,-96.5,43.25\r\n2,4,5\r\n",
             "Our town\n\nname,Latitude,Longitude,id\n\"a, b\",43.25,-96.5,1\n,5,4,2\n,,,\n",
             "node;x (m);y (m)\n1;-96,5;43,25\n2;4;5\n",
             "1 -96,5 43,25\n2 4 5\n2 4 5\n",
             "X\t;\tY\tNode\n-96.5\t;\t43.25\t1\n4\t;\t5\t2\n",
             R"({"features": [
                 {"properties": {"id": 1}, "geometry": {"type": "Point", "coordinates": [-96.5, 43.25]}},
                 {"id": "2", "geometry": {"type": "Point", "coordinates": [4, 5, 100]}}]})",
         }) {
        SCOPED_TRACE(text);
        Notes notes;
        const Model model = with_nodes(text, &notes);
        EXPECT_EQ(place_of(model, 0), Place(-96.5, 43.25));
        EXPECT_EQ(place_of(model, 1), Place(4, 5));
        EXPECT_EQ(place_of(model, 2), Place());
        EXPECT_TRUE(noted(notes, "3 of the 5 nodes have no position here: '3', '10' and '20'"));
    }
}

TEST(TntpNodes, FaultsAreNamed) {
    for (const auto& [text, expected] : {
             std::pair{"1 2 3\n2 east 5\n",
                       "places: line 2: expected the x of node 2 but found 'east'"},
             {"1 2 3\n2 4", "line 2: expected the y of node 2 but found nothing"},
             {"1 2 nan\n", "expected the y of node 1 but found 'nan'"},
             {"1 2 3\n2.5 4 5\n", "expected a node's number but found '2.5'"},
             {"1 2 3\n1 2 4\n", "line 2: node 1 has another position on line 1"},
             {"node x y\n", "lists no nodes"},
             {"77 2 3\n", "none of the network's nodes"},
             {R"({"features": [{"id": 1, "geometry": {"type": "LineString"}}]})", "'Point'"},
         }) {
        const std::string file = text;
        EXPECT_TRUE(fails_with([&] { return with_nodes(file); }, expected)) << file;
    }
    EXPECT_TRUE(fails_with([] { return import_tntp({data_file("io/town-positions.txt")}); },
                           "this says where nodes lie"));
}

TEST(TntpNodes, TheFilesComeInAnyOrder) {
    std::vector files{data_file("io/town-positions.txt"), data_file("io/town_net.tntp"),
                      data_file("io/town_trips.tntp")};
    const Model expected = import_tntp({files[0], files[1]});
    EXPECT_EQ(place_of(expected, 1), Place(4.25, -1));
    do {
        EXPECT_EQ(import_tntp(files), expected);
    } while (std::ranges::next_permutation(files).found);
}

TEST(TntpNodes, AFileBesideTheLinksIsReadOnRequestAndCannotFailTheImport) {
    const ScratchFolder folder;
    const auto links = folder.write("City_network_2016.tntp", sample("town_net.tntp"));
    (void)folder.write("City_trips_2016.tntp", sample("town_trips.tntp"));
    (void)folder.write("City_Nodes_2016.tntp", sample("town-positions.txt"));
    const Model plain = import_tntp({links});
    EXPECT_EQ(place_of(plain, 1), Place());
    EXPECT_EQ(place_of(read_model(links), 1), Place(4.25, -1));

    (void)folder.write("City_Nodes_2016.tntp", "1 2 north\n");
    Notes notes;
    EXPECT_EQ(read_model(links, &notes), plain);
    EXPECT_TRUE(noted(notes, "line 1: expected the y of node 1"));
}

TEST(ImportedUnits, OnlyModelsThatNeedNewerKeysAnywayNameTheirUnit) {
    const auto links = data_file("io/town_net.tntp");
    EXPECT_EQ(import_tntp({links}).time_unit, std::nullopt);
    EXPECT_EQ(import_tntp({links}, {.travel_times = true}).time_unit, TimeUnit::hours);
    EXPECT_EQ(with_nodes("1 2 3").time_unit, TimeUnit::hours);
    EXPECT_EQ(import_smt2020(data_file("io/fab")).time_unit, std::nullopt);
    EXPECT_EQ(import_smt2020_with(data_file("io/fab"), {.process_times = true}).time_unit,
              TimeUnit::minutes);
}

TEST(PublicFiles, NodeFilesPlaceEveryNode) {
    REQUIRE_PUBLIC_DATA();
    for (const std::string city : {"SiouxFalls", "friedrichshain-center"}) {
        const Model model = read_model(public_file("tntp") / (city + "_net.tntp"));
        EXPECT_TRUE(std::ranges::all_of(std::get<Network>(model.system).nodes,
                                        [](const Node& node) { return node.x && node.y; }))
            << city;
    }
}

}  // namespace
}  // namespace fluidopt::test
