// Road networks and fabs.
#include "fluidopt/import.hpp"

#include "support/reading.hpp"
#include "support/scratch_folder.hpp"

namespace fluidopt::test {
namespace {

using ByCommodity = std::map<std::string, double>;

Network town(const std::string& links, const std::string& trips, const TntpOptions& options = {},
             Notes* notes = nullptr) {
    const ScratchFolder folder;
    return std::get<Network>(
        import_tntp({folder.write("trips", trips), folder.write("links", links)}, options, notes)
            .system);
}

TEST(Tntp, HasACommodityForEachDestinationAndNoTrafficThroughZones) {
    Notes notes;
    const auto network =
        std::get<Network>(read_model(data_file("io/town_net.tntp"), &notes).system);
    EXPECT_EQ(network.commodities, (std::vector<Commodity>{{"to2", "2"}, {"to3", "3"}}));
    EXPECT_EQ(network.nodes, (std::vector<Node>{{"1", ByCommodity{{"to2", 10}, {"to3", 50}}},
                                                {"2", ByCommodity{{"to3", 20}}},
                                                {"3"},
                                                {"10"},
                                                {"20"}}));
    EXPECT_EQ(network.arcs,
              (std::vector<Arc>{{"1-10", "1", "10", 100.0},
                                {"10-2", "10", "2", ByCommodity{{"to2", 100}}},
                                {"2-20", "2", "20", 100.0},
                                {"10-20", "10", "20", 40.0, Steps(0.5)},
                                {"10-20#2", "10", "20", 20.0, Steps(1)},
                                {"20-3", "20", "3", ByCommodity{{"to3", 100}}, Steps(0.1)}}));
    EXPECT_TRUE(noted(notes, "taken as minutes"));
    EXPECT_TRUE(noted(notes, "left out 2 of the links as closed"));
    EXPECT_TRUE(noted(notes, "left out 5 trips that stay in their zone"));
}

TEST(Tntp, AnEvacuationSendsEveryTripToTheExits) {
    const Network network = town(sample("town_net.tntp"), sample("town_trips.tntp"), {0.01, {3}});
    EXPECT_EQ(network.nodes, (std::vector<Node>{{"1", 60.0}, {"2", 20.0}, {"10"}, {"20"}}));
    ASSERT_EQ(network.arcs.size(), 5);
    EXPECT_EQ(network.arcs.back(), (Arc{"20-3", "20", network.sink, 100.0, Steps(0.06)}));
}

TEST(Tntp, TravelTimesTakeThePlaceOfCostsWhateverTheOtherOptions) {
    for (TntpOptions options : {TntpOptions{}, TntpOptions{0.01, {3}},
                                TntpOptions{.exits = {2, 20}, .hours_per_capacity_unit = 24}}) {
        Notes notes;
        Network expected =
            town(sample("town_net.tntp"), sample("town_trips.tntp"), options, &notes);
        EXPECT_TRUE(noted(notes, "'import tntp --travel-times'"));
        for (Arc& arc : expected.arcs) {
            arc.travel_time = std::get<Steps>(arc.cost).at(0);
            arc.cost = Steps(0);
        }
        options.travel_times = true;
        notes.clear();
        EXPECT_EQ(town(sample("town_net.tntp"), sample("town_trips.tntp"), options, &notes),
                  expected);
        EXPECT_FALSE(noted(notes, "--travel-times"));
    }
}

TEST(Tntp, TravelTimesAreInHours) {
    Notes notes;
    const Network network =
        town("~ from to capacity (veh/h/lane) length fftt lanes toll\n1 2 60 1 30 3 5\n",
             "Origin 1\n2 : 4", {.travel_times = true}, &notes);
    EXPECT_EQ(network.arcs,
              (std::vector<Arc>{
                  {.name = "1-2", .from = "1", .to = "2", .capacity = 180.0, .travel_time = 0.5}}));
    EXPECT_TRUE(noted(notes, "a link costs only the time spent on it"));
}

TEST(Tntp, MetadataMayBeMissingAndTheHeadingMayGiveTheUnit) {
    Notes notes;
    const Network network =
        town("~ a b cap len Free Flow Time (h)\n1 2 1 0 3\n", "Origin 1\n2 : 4", {}, &notes);
    EXPECT_EQ(network.arcs, (std::vector<Arc>{{"1-2", "1", "2", 1.0, Steps(3)}}));
    EXPECT_TRUE(noted(notes, "no <FIRST THRU NODE>"));
    EXPECT_TRUE(noted(notes, "capacity 1, which looks like a placeholder"));
}

TEST(Tntp, HeadingsAndOptionsSayWhatACapacityIs) {
    const auto capacity = [](const std::string& heading, const TntpOptions& options, Notes& notes) {
        const std::string links =
            "~ from to " + heading + " length fftt lanes toll\n1 2 60 1 1 3 5\n";
        return std::get<double>(town(links, "Origin 1\n2,4;", options, &notes).arcs[0].capacity);
    };
    Notes notes;
    EXPECT_EQ(capacity("capacity (veh/h/lane)", {}, notes), 180);
    EXPECT_EQ(capacity("capacity\u00a0(veh/h\u00a0per\u00a0lane)", {}, notes), 180);
    EXPECT_EQ(capacity("total capacity (veh/min)", {}, notes), 3600);
    EXPECT_EQ(
        capacity("capacity", {.hours_per_capacity_unit = 2, .capacity_per_lane = true}, notes), 90);
    EXPECT_FALSE(noted(notes, "capacities are taken as"));
    EXPECT_TRUE(noted(notes, "left out the tolls on 1 of the links"));
    EXPECT_EQ(capacity("capacity", {}, notes), 60);
    EXPECT_TRUE(noted(notes, "capacities are taken as vehicles an hour"));
    EXPECT_TRUE(noted(notes, "capacities are taken as those of whole links"));
    EXPECT_TRUE(fails_with(
        [] { return town("~ from to capacity per lane length time\n1 2 9 1 1", "Origin 1\n2:4"); },
        "link 1-2 has no number in a column headed lanes"));
    EXPECT_TRUE(fails_with([] { return town("1 2 9 1 1", "Origin 1\n2 : 1,800;"); }, "'1,800'"));
}

TEST(Tntp, FaultsAreNamed) {
    const std::string links = sample("town_net.tntp");
    const std::string trips = sample("town_trips.tntp");
    const auto fails = [](const std::string& a, const std::string& b, std::string_view expected) {
        return fails_with([&] { return town(a, b); }, expected);
    };
    EXPECT_TRUE(
        fails(links.substr(0, links.find("20 3")), trips, "9 links are announced but 5 follow"));
    EXPECT_TRUE(fails(replaced(links, "40 5", "-40 5"), trips,
                      "links: line 11: expected the link's capacity"));
    EXPECT_TRUE(fails(replaced(links, "inf", "nan"), trips, "found 'nan'"));
    EXPECT_TRUE(fails(links, trips.substr(0, trips.find("Origin 2")), "is the file cut off?"));
    EXPECT_TRUE(fails(links, replaced(trips, "3:20", "7:20"),
                      "trips: line 8: zone 7 has trips, but no link"));
    EXPECT_TRUE(fails(links, replaced(trips, "2 : 10", "3 : 10"), "duplicate trips from 1 to 3"));
    EXPECT_TRUE(fails(trips, trips, "a second trip table"));
    EXPECT_TRUE(
        fails_with([&] { return town(links, trips, {.exits = {9}}); }, "the exit 9 is not a node"));
}

TEST(Smt2020, ToolMinutesCountBatchesCascadesAndSampling) {
    Notes notes;
    const auto fab = std::get<Processing>(read_model(data_file("io/fab"), &notes).system);
    EXPECT_EQ(fab.resources, (std::vector<Resource>{{"furnace", 3}, {"bath", 2}, {"scope", 1}}));
    const Amounts expected = {{"furnace", (120 + 2) / 4.0},
                              {"bath", 25 * 0.5},
                              {"scope", (19 + 1) * 0.25},
                              {"bath", 20},
                              {"scope", 25 * 2 + 1}};
    ASSERT_EQ(fab.activities.size(), expected.size());
    for (std::size_t step = 0; step < expected.size(); ++step) {
        EXPECT_EQ(fab.activities[step].uses, Amounts{expected[step]});
    }
    EXPECT_DOUBLE_EQ(fab.buffers[0].arrival_rate.at(0), 1.0 / 200 + 2.0 / 1440);
    EXPECT_EQ(fab.buffers[1], (Buffer{"chip/2", 2}));
    EXPECT_TRUE(noted(notes, "left out set-ups, downtime"));
}

TEST(Smt2020, FaultsAreNamed) {
    const auto fails = [](const std::string& file, std::string_view from, std::string_view to,
                          std::string_view expected) {
        const ScratchFolder folder;
        std::filesystem::copy(data_file("io/fab"), folder.path());
        folder.write(file, replaced(folder.read(file), from, to));
        return fails_with([&] { return import_smt2020(folder.path()); }, expected);
    };
    EXPECT_TRUE(fails("route.txt", "scope", "lens", "route.txt: line 4: STNFAM 'lens' is not in"));
    EXPECT_TRUE(fails("route.txt", "hr", "weeks", "line 2: PTUNITS"));
    EXPECT_TRUE(fails("WIP.txt", "\t5", "\t6", "WIP.txt: line 4: CURSTEP 6 is not a step"));
    EXPECT_TRUE(
        fails("route.txt", "\t", ",", "route.txt: line 1: expected tab-separated headings"));
    EXPECT_TRUE(fails("order.txt", "200", "0", "REPEAT is 0"));
    EXPECT_TRUE(fails("part.txt", "route.txt", "../route.txt", "is not in this folder"));
    EXPECT_TRUE(fails("part.txt", "route.txt", "other.txt", "other.txt: cannot read"));
}

void expect_same_fab(const Model& imported, const std::string& name) {
    const auto& fab = std::get<Processing>(imported.system);
    const auto reference = std::get<Processing>(read_model(public_file("bench") / name).system);
    ASSERT_EQ(fab.resources, reference.resources);
    ASSERT_EQ(fab.buffers.size(), reference.buffers.size());
    for (std::size_t i = 0; i < fab.buffers.size(); ++i) {
        ASSERT_EQ(fab.buffers[i].initial, reference.buffers[i].initial);
        ASSERT_NEAR(fab.buffers[i].arrival_rate.at(0), reference.buffers[i].arrival_rate.at(0),
                    1e-10);
        ASSERT_EQ(fab.activities[i].to, reference.activities[i].to);
        ASSERT_EQ(fab.activities[i].uses[0].first, reference.activities[i].uses[0].first);
        ASSERT_NEAR(fab.activities[i].uses[0].second, reference.activities[i].uses[0].second, 1e-6);
    }
}

TEST(PublicFiles, FabsGiveTheBenchmarkModels) {
    REQUIRE_PUBLIC_DATA();
    expect_same_fab(import_smt2020(public_file("smt2020/SMT2020_HVLM")), "fab-hvlm.json");
    expect_same_fab(import_smt2020(public_file("smt2020/SMT2020_LVHM")), "fab-lvhm.json");
    expect_same_fab(import_routes(public_file("routes/fab-hvlm.csv")), "fab-hvlm.json");
}

void expect_same_roads(const Model& imported, const std::string& name,
                       const std::string& folder = "bench") {
    const auto& roads = std::get<Network>(imported.system);
    const auto reference = std::get<Network>(read_model(public_file(folder) / name).system);
    ASSERT_EQ(roads.commodities, reference.commodities);
    ASSERT_EQ(roads.nodes.size(), reference.nodes.size());
    for (std::size_t i = 0; i < roads.nodes.size(); ++i) {
        if (const auto* supply = std::get_if<double>(&reference.nodes[i].supply)) {
            ASSERT_NEAR(std::get<double>(roads.nodes[i].supply), *supply, 1e-6);
        } else {
            ASSERT_EQ(roads.nodes[i], reference.nodes[i]);
        }
    }
    ASSERT_EQ(roads.arcs.size(), reference.arcs.size());
    for (std::size_t i = 0; i < roads.arcs.size(); ++i) {
        Arc arc = roads.arcs[i];
        ASSERT_NEAR(std::get<0>(arc.cost).at(0), std::get<0>(reference.arcs[i].cost).at(0), 1e-6);
        ASSERT_NEAR(std::get<0>(arc.travel_time), std::get<0>(reference.arcs[i].travel_time), 1e-9);
        arc.cost = reference.arcs[i].cost;
        arc.travel_time = reference.arcs[i].travel_time;
        ASSERT_EQ(arc, reference.arcs[i]);
    }
}

TEST(PublicFiles, RoadsGiveTheBenchmarkModels) {
    REQUIRE_PUBLIC_DATA();
    expect_same_roads(import_tntp({public_file("tntp/SiouxFalls_net.tntp")}, {0.01}),
                      "sioux-falls.json");
    expect_same_roads(import_tntp({public_file("tntp/ChicagoSketch_net.tntp")},
                                  {.exits = {378, 379, 380, 381, 382, 383, 384, 385, 386, 387}}),
                      "chicago-evacuation.json");
}

TEST(PublicFiles, TravelTimesGiveTheReferenceRoads) {
    REQUIRE_PUBLIC_DATA();
    const auto expect_same = [](const std::string& city, TntpOptions options,
                                const std::string& name) {
        SCOPED_TRACE(name);
        options.travel_times = true;
        expect_same_roads(import_tntp({public_file("tntp") / (city + "_net.tntp")}, options), name,
                          "delays");
    };
    expect_same("SiouxFalls", {0.01}, "sioux-falls.json");
    expect_same("SiouxFalls", {0.01, {1, 7, 13, 20}}, "sioux-evacuation.json");
    expect_same("EMA", {1, {1, 10, 20, 30, 40, 50, 60, 70}}, "ema-evacuation.json");
    expect_same("Anaheim", {.exits = {1, 2, 3, 4, 5, 6, 7}}, "anaheim-evacuation.json");
}

}  // namespace
}  // namespace fluidopt::test
