// Usage: sets TODAY.so BASELINE.so [WORDS...]. Times each job whose name has one of the words, or every job, in both
// builds. It fails if their figures differ.
#include <dlfcn.h>

#include "../peers/bench.hpp"
#include "jobs.hpp"

static std::vector<TimedJob> jobs_in(const char *library) {
    void *handle = dlopen(library, RTLD_NOW | RTLD_LOCAL);
    EXPECT(handle != nullptr);
    std::vector<TimedJob> jobs;
    reinterpret_cast<ListJobs *>(dlsym(handle, "list_jobs"))(&jobs);
    return jobs;
}

int main(int argc, char **argv) {
    EXPECT(argc >= 3);
    const std::vector<TimedJob> today = jobs_in(argv[1]), baseline = jobs_in(argv[2]);
    bool agree = true;
    std::printf("%-48s %9s %9s %8s %5s %4s %8s\n", "Job, on one thread", "today", "baseline", "speed-up", "must", "aim", "gap");
    for (size_t at = 0; at < today.size(); at++) {
        const TimedJob &job = today[at];
        auto is_in_name = [&](const char *word) { return job.name.find(word) != std::string::npos; };
        if (argc > 3 && std::none_of(argv + 3, argv + argc, is_in_name)) continue;
        std::vector<double> ours, theirs;
        const Times times = race([&] { ours = job.run(); }, [&] { theirs = baseline[at].run(); });
        double gap = 0;
        for (size_t k = 0; k < ours.size(); k++) gap = std::max(gap, std::abs(ours[k] / theirs[k] - 1));
        agree &= gap <= job.tolerance;
        std::printf("%-48s %9s %9s %7.2fx %5.3g %4.3g %8.1e%s\n", job.name.c_str(), duration(times.ours).c_str(),
                    duration(times.theirs).c_str(), times.theirs / times.ours, job.must, job.aim, gap,
                    times.theirs < job.must * times.ours ? "  missed" : "");
        std::fflush(stdout);
    }
    EXPECT(agree);
}
