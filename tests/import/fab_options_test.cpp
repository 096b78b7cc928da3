// Fabs with process times and losses.
#include <algorithm>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "fluidopt/import.hpp"
#include "support/reading.hpp"
#include "support/scratch_folder.hpp"

namespace fluidopt::test {
namespace {

constexpr FabOptions with_process_times{.process_times = true};
constexpr FabOptions with_losses{.losses = true};
constexpr FabOptions with_both{.process_times = true, .losses = true};

/// A copy of a sample fab that a test may change.
class SampleFab {
public:
    explicit SampleFab(const std::string& name = "fab-losses") {
        std::filesystem::copy(data_file("io") / name, folder_.path());
    }
    void change(const std::string& file, std::string_view from, std::string_view to) const {
        folder_.write(file, replaced(folder_.read(file), from, to));
    }
    void remove(const std::string& file) const { std::filesystem::remove(folder_ / file); }
    [[nodiscard]] Processing read(const FabOptions& options, Notes* notes = nullptr) const {
        return std::get<Processing>(import_smt2020_with(folder_.path(), options, notes).system);
    }

private:
    ScratchFolder folder_;
};

void expect_delays(const Processing& fab, const std::vector<double>& expected) {
    ASSERT_EQ(fab.activities.size(), expected.size());
    for (std::size_t step = 0; step < expected.size(); ++step) {
        EXPECT_DOUBLE_EQ(fab.activities[step].delay, expected[step]) << "step " << step + 1;
    }
}

TEST(FabOptions, TheDefaultHasNeitherAndItsNotesNameBoth) {
    const SampleFab sample_fab;
    sample_fab.change("attach.txt", "\t", ",");  // not read
    Notes notes;
    const Processing fab = sample_fab.read({}, &notes);
    expect_delays(fab, {0, 0, 0, 0});
    EXPECT_EQ(fab.resources[1], (Resource{"stepper", 4}));
    EXPECT_EQ(fab.activities[2].to, (Amounts{{"chip/4", 1}}));
    EXPECT_TRUE(noted(notes, "'import smt2020 --process-times'"));
    EXPECT_TRUE(noted(notes, "'import smt2020 --losses'"));
}

TEST(FabOptions, ProcessTimesAddDelaysAndNothingElse) {
    const SampleFab sample_fab("fab");
    Notes notes;
    Processing fab = sample_fab.read(with_process_times, &notes);
    // A lot waits for its whole batch, and for its own handling even where the tool does not.
    expect_delays(fab, {120 + 2, 1 + 24 * 0.5 + 2, (19 + 1) * 0.25, 30 + 2, 25 * 2 + 1});
    for (Activity& activity : fab.activities) {
        activity.delay = 0;
    }
    EXPECT_EQ(fab, sample_fab.read({}));
    EXPECT_FALSE(noted(notes, "--process-times"));
    EXPECT_FALSE(noted(notes, "mean PIECES"));
    EXPECT_TRUE(noted(notes, "--losses"));
}

TEST(FabOptions, ProcessTimesAreForTheLotsThatAreReleased) {
    const SampleFab sample_fab("fab");
    sample_fab.change("order.txt", "chip\t25", "chip\t13");
    Notes notes;
    expect_delays(sample_fab.read(with_process_times, &notes),
                  {122, 1 + 12 * 0.5 + 2, 5, 32, 13 * 2 + 1});
    EXPECT_TRUE(noted(notes, "the delays of 'chip' are for the mean PIECES"));
}

TEST(FabOptions, WithoutReleasesTheLotsInProgressGiveTheSize) {
    const SampleFab sample_fab("fab");
    sample_fab.change("order.txt", "chip\t25", "chip\t0");
    sample_fab.change("WIP.txt", "25\t2", "5\t2");
    sample_fab.change("WIP.txt", "25\t5", "10\t5");
    // Half of the wafers are in lots of 5, and half in a lot of 10.
    EXPECT_DOUBLE_EQ(sample_fab.read(with_process_times).activities[4].delay, 7.5 * 2 + 1);
}

TEST(FabOptions, ToolsLoseTheirMeanDowntime) {
    Notes notes;
    const Processing fab = SampleFab().read(with_losses, &notes);
    // Both lithography families fail for 1 hour in 10. A stepper also stops for 12 hours in 240.
    EXPECT_DOUBLE_EQ(fab.resources[0].capacity.at(0), 2 * 0.9);
    EXPECT_DOUBLE_EQ(fab.resources[1].capacity.at(0), 4 * 0.85);
    EXPECT_EQ(fab.resources[2], (Resource{"scope", 1}));
    // Cleaning for 2 hours after 1000 wafers is 3 minutes for each lot that does not skip the step.
    EXPECT_DOUBLE_EQ(fab.activities[0].uses[0].second, 25 + 3);
    EXPECT_DOUBLE_EQ(fab.activities[1].uses[0].second, 38 + 2);
    EXPECT_DOUBLE_EQ(fab.activities[2].uses[0].second, (18 + 2 + 3) * 0.5);
    EXPECT_TRUE(noted(notes, "left out set-ups, priorities"));
    EXPECT_FALSE(noted(notes, "--losses"));
}

TEST(FabOptions, ReworkSendsLotsBack) {
    const SampleFab sample_fab;
    EXPECT_EQ(sample_fab.read(with_losses).activities[2].to,
              (Amounts{{"chip/4", 0.8}, {"chip/1", 0.2}}));
    sample_fab.change("route.txt", "hr\t\t\t\t", "hr\t\t\t4\t10");
    EXPECT_EQ(sample_fab.read(with_losses).activities[3].to, (Amounts{{"chip/4", 0.1}}));
}

TEST(FabOptions, MovesTakeTheirTransportTime) {
    // Half of the lots visit the lab. A fifth of those go back, and the way to the shelf is free.
    const double from_lab = 0.5 * 0.2 * 20;
    expect_delays(SampleFab().read(with_losses), {6, 10, from_lab, 0});
    expect_delays(SampleFab().read(with_both), {2 + 24 + 2 + 6, 40 + 10, 10 + from_lab, 60});
}

TEST(FabOptions, AFabWithoutTheFilesOfLossesHasNone) {
    const SampleFab sample_fab("fab");
    Notes notes;
    EXPECT_EQ(sample_fab.read(with_losses, &notes), sample_fab.read({}));
    EXPECT_TRUE(noted(notes, "there is no attach.txt"));
    EXPECT_TRUE(noted(notes, "there is no fromto.txt"));
}

TEST(FabOptions, FaultsAreNamed) {
    const auto fails = [](const std::string& file, std::string_view from, std::string_view to,
                          std::string_view expected) {
        const SampleFab sample_fab;
        sample_fab.change(file, from, to);
        return fails_with([&] { return sample_fab.read(with_losses); }, expected);
    };
    EXPECT_TRUE(fails("attach.txt", "service", "oil", "line 3: CALNAME 'oil' is not in pmcal.txt"));
    EXPECT_TRUE(fails("attach.txt", "Litho", "Etch", "RESNAME 'Etch' is not a tool group"));
    EXPECT_TRUE(fails("attach.txt", "stngrp", "stn", "RESTYPE: expected stnfam or stngrp"));
    EXPECT_TRUE(fails("attach.txt", "down", "shift", "CALTYPE: expected down or pm"));
    EXPECT_TRUE(fails("downcal.txt", "by_cal", "by_use", "expected mttf_by_cal but found"));
    EXPECT_TRUE(fails("downcal.txt", "exponential", "weibull", "downcal.txt: line 2: MTTFDIST"));
    EXPECT_TRUE(fails("downcal.txt", "\t9", "\t0", "MTTF is 0"));
    EXPECT_TRUE(fails("pmcal.txt", "1000", "0", "pmcal.txt: line 3: MTBPM is 0"));
    EXPECT_TRUE(fails("pmcal.txt", "clean", "service", "duplicate calendar 'service'"));
    EXPECT_TRUE(fails("pmcal.txt", "day", "hr", "keep 'stepper' down for 130% of the time"));
    EXPECT_TRUE(fails("fromto.txt", "Fab\tLab", "Fab\tFab", "line 3: duplicate move"));
    EXPECT_TRUE(fails("fromto.txt", "600", "-600", "fromto.txt: line 3: DTIME"));
    EXPECT_TRUE(fails("route.txt", "1\t20", "1\t100", "line 4: REWORK is 100"));
    EXPECT_TRUE(fails("route.txt", "1\t20", "4\t20", "RWKSTEP 4 is not this step or an earlier"));
    EXPECT_TRUE(fails("route.txt", "1\t20", "\t20", "line 4: RWKSTEP is missing"));
    EXPECT_TRUE(fails("route.txt", "\tlot", "\tpiece", "RWKTYPE: expected lot"));
    const SampleFab sample_fab;
    sample_fab.remove("downcal.txt");
    EXPECT_TRUE(fails_with([&] { return sample_fab.read(with_losses); },
                           "'fault' is not in downcal.txt, which is missing"));
}

Processing public_fab(const std::string& name, const FabOptions& options) {
    return std::get<Processing>(import_smt2020_with(public_file("smt2020") / name, options).system);
}

TEST(PublicFiles, ProcessTimesGiveTheReferenceFab) {
    REQUIRE_PUBLIC_DATA();
    const Processing fab = public_fab("SMT2020_HVLM", with_process_times);
    const auto reference =
        std::get<Processing>(read_model(public_file("delays/fab-hvlm.json")).system);
    ASSERT_EQ(fab.activities.size(), reference.activities.size());
    std::map<std::string, double> days;
    for (std::size_t i = 0; i < fab.activities.size(); ++i) {
        const Activity& step = fab.activities[i];
        // The reference has 2 minutes of handling at every step. The files give this family none.
        const double handling = step.uses[0].first == "Delay_32" ? 2 : 0;
        ASSERT_NEAR(step.delay + handling, reference.activities[i].delay, 1e-6) << step.name;
        days[step.name.substr(0, step.name.find('/'))] += step.delay / 1440;
    }
    EXPECT_NEAR(days["part_3"], 24.7, 0.05);
    EXPECT_NEAR(days["part_4"], 14.5, 0.05);
}

/// The highest share of a family's capacity that the releases need in the long run.
double highest_fab_load(const Processing& fab) {
    constexpr int passes = 20;  // each one follows the few reworked lots round once more
    std::map<std::string, double> entering;
    std::map<std::string, double> minutes;
    for (const Buffer& buffer : fab.buffers) {
        entering[buffer.name] = buffer.arrival_rate.at(0);
    }
    for (int pass = 0; pass < passes; ++pass) {
        for (const Activity& step : fab.activities) {
            const double rate = std::exchange(entering[step.name], 0);
            minutes[step.uses[0].first] += rate * step.uses[0].second;
            for (const auto& [buffer, share] : step.to) {
                entering[buffer] += rate * share;
            }
        }
    }
    double highest = 0;
    for (const Resource& family : fab.resources) {
        highest = std::max(highest, minutes[family.name] / family.capacity.at(0));
    }
    return highest;
}

TEST(PublicFiles, FabsWithLossesAreNearlyFullButKeepUp) {
    REQUIRE_PUBLIC_DATA();
    EXPECT_NEAR(highest_fab_load(public_fab("SMT2020_HVLM", {})), 0.884, 5e-4);
    EXPECT_NEAR(highest_fab_load(public_fab("SMT2020_HVLM", with_both)), 0.976, 5e-4);
    EXPECT_NEAR(highest_fab_load(public_fab("SMT2020_LVHM", with_both)), 0.969, 5e-4);
}

}  // namespace
}  // namespace fluidopt::test
