/** Runs the JMH suites of the subpackages and compares Ebb with its peers. */
@NullMarked
package dev.ebbcache.benchmarks;

import org.jspecify.annotations.NullMarked;
