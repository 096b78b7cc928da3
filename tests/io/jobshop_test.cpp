#include "io/expect.hpp"

namespace fluidopt::test {
namespace {

TEST(JobShop, HasOneUnitOfEachJob) {
    const Processing shop = processing(sample("shop.txt"));
    EXPECT_EQ(shop.resources, (std::vector<Resource>{{"m0"}, {"m1"}, {"m2"}}));
    EXPECT_EQ(shop.buffers, (std::vector<Buffer>{
                                {"j0/0", 1}, {"j0/1"}, {"j0/2"}, {"j1/0", 1}, {"j1/1"}, {"j1/2"}}));
    EXPECT_EQ(shop.activities[1], (Activity{"j0/1", {{"j0/1", 1}}, {{"j0/2", 1}}, {{"m1", 0}}}));
    EXPECT_EQ(shop.activities[2], (Activity{"j0/2", {{"j0/2", 1}}, {}, {{"m2", 7}}}));
}

TEST(JobShop, EveryLayoutGivesTheSameModel) {
    for (const std::string& text : std::vector<std::string>{
             sample("shop-matrices.txt"),
             "2 3\n4 0 7\n5 6 9\n1 2 3\n3 1 2",
             "2\t3\r\n\r\n4 0 7 # first\r\n5 6 9\r\n\r\n0 1 2\r\n2 0 1\r\n",
             " instance x\n +++\n A 2x3 shop\n 2 3\n 0 4 1 0 2 7\n 2 5 0 6 1 9\n +++\n",
             "2 3\n1 4 2 0 3 7\n3 5 1 6 2 9\n",
             "2 3\n0 4 1 0\n2 7\n2 5 0 6\n1 9\n",
             "2 3\n0 4 1\n0 2 7\n2 5 0\n6 1 9\n",
             "2,3\n0,4,1,0,2,7\n2,5,0,6,1,9\n",
         }) {
        EXPECT_EQ(processing(text), processing(sample("shop.txt"))) << text;
    }
}

TEST(JobShop, JobsMayDifferInLengthAndRevisitMachines) {
    const Processing shop = processing("2 2\n1 2.5\n0 1 1 2 0 3\n");
    ASSERT_EQ(shop.activities.size(), 4);
    EXPECT_EQ(shop.activities[0].uses, (Amounts{{"m1", 2.5}}));
    EXPECT_EQ(shop.activities[3].uses, (Amounts{{"m0", 3}}));
}

TEST(JobShop, FaultsAreNamed) {
    EXPECT_TRUE(refused("2000000000 2000000000\n0 1\n",
                        "line 1: 2000000000 jobs on 2000000000 machines is past the limit"));
    EXPECT_TRUE(refused("3 2\n0 1 1 2\n", "line 1 announces 3 jobs on 2 machines"));
    EXPECT_TRUE(refused("2 2\n0 1 1 2\n1 1 0", "line 3: the last machine of this job has no time"));
    EXPECT_TRUE(refused("2 2\n0 1 1 2\n1 1", "line 3: the last job has 1 operations"));
    EXPECT_TRUE(refused("1 2\n0 1 2 2\n", "line 2: there is no machine 2; they run from 0 to 1"));
    EXPECT_TRUE(refused("1 2\n0 1 1 -2\n",
                        "line 2: expected a machine or a time, 0 or more, but found '-2'"));
    EXPECT_TRUE(refused("1 1\n0 nan\n", "found 'nan'"));
    EXPECT_TRUE(refused("1 2\n0 1,5 1 2,5\n",
                        "line 2: expected a machine or a time, 0 or more, but found '1,5'"));
    EXPECT_TRUE(refused(sample("shop-matrices.txt") + sample("shop-matrices.txt"),
                        "a file holds one job shop"));
}

}  // namespace
}  // namespace fluidopt::test
