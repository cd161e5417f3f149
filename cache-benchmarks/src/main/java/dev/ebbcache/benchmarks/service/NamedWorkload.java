package dev.ebbcache.benchmarks.service;

import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;

/** The standard workloads, each as the options in which it differs from the defaults. */
enum NamedWorkload {
  ROWS("", 20, 30, 40),
  CHEAP("--miss=2 --value-size=256 --read-then-put", 2, 5, 10),
  ARRAYS("--shape=BYTES --value-size=32k --miss=100 --pattern=UNIFORM --keys=100", 60, 70, 80),
  WAITING("--miss=1000 --waiting --threads=64", 40, 50, 60),
  REMOTE("--shape=BYTES --value-size=16k --miss=10000 --waiting --threads=64", 60, 70, 80),
  LOOP("--shape=BYTES --value-size=4k --miss=30 --pattern=LOOP --keys=35", 30, 40, 50),
  SCANS("--pattern=SCANS --miss=20 --read-then-put", 20, 30, 40),
  FIFTY("--caches=50 --warm-up=18", 20, 30, 40),
  THREE(
      "--caches=3 --unequal --shape=BYTES --value-size=8k --miss=4"
          + " --contenders=ebb,caffeine-soft,caffeine-60,informed-45,informed-50,informed-60"),
  SWAP(
      "--caches=3 --unequal --shape=BYTES --value-size=8k --miss=4 --change=ROLES"
          + " --seconds=16 --contenders=ebb,informed-50"),
  DEARER(
      "--miss-before=2 --miss=100 --value-size=2k --seconds=16"
          + " --contenders=ebb,caffeine-40,caffeine-50"),
  SPIKE(
      "--spike=45 --heap=512m --shape=BYTES --value-size=8k --miss=20 --garbage=8k --own=0"
          + " --threads=1 --warm-up=3",
      20,
      30,
      40);

  private final ImmutableList<String> options;

  /** The sizes, in percent of the heap, are where the search for the best one starts. */
  NamedWorkload(String options, int... sizes) {
    StringBuilder all = new StringBuilder(options);
    if (sizes.length > 0) {
      all.append(" --contenders=ebb,caffeine-soft");
      Arrays.stream(sizes).forEach(size -> all.append(",caffeine-").append(size));
    }
    this.options = ImmutableList.copyOf(Splitter.on(' ').omitEmptyStrings().split(all));
  }

  static NamedWorkload parse(String name) {
    return Arrays.stream(values())
        .filter(workload -> workload.name().equalsIgnoreCase(name))
        .findFirst()
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "'" + name + "' is none of the workloads " + Arrays.toString(values())));
  }

  List<String> options() {
    return options;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
