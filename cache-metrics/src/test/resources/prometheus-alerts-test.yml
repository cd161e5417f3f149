# For `promtool test rules`. In each test JVM "a" is in trouble and the others come close without being so.
# An expectation lists every alert that fires, so it also shows the others staying quiet.
rule_files:
  - ../../main/resources/dev/ebbcache/metrics/prometheus-alerts.yml
evaluation_interval: 1m

tests:
  - name: mass clearing
    interval: 1m
    input_series:
      - series: ebb_clearances_total{instance="a", kind="cache", component="tiles", strength="soft"}
        values: 0x9 8000x20
      - series: ebb_entries{instance="a", kind="cache", component="tiles"}
        values: 10000x9 2000x20
      # A map of the same name.
      - series: ebb_entries{instance="a", kind="map", component="tiles"}
        values: 900000x30
      # A trickle of soft clearances, and many weak keys dying.
      - series: ebb_clearances_total{instance="b", kind="cache", component="tiles", strength="soft"}
        values: 0+300x30
      - series: ebb_clearances_total{instance="b", kind="cache", component="tiles", strength="weak"}
        values: 0+9000x30
      - series: ebb_entries{instance="b", kind="cache", component="tiles"}
        values: 10000x30
      # A tiny cache, cleared whole.
      - series: ebb_clearances_total{instance="c", kind="cache", component="tiles", strength="soft"}
        values: 0x9 20x20
      - series: ebb_entries{instance="c", kind="cache", component="tiles"}
        values: 20x9 0x20
    alert_rule_test:
      - {alertname: EbbMassClearing, eval_time: 9m, exp_alerts: []}
      - alertname: EbbMassClearing
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, kind: cache, component: tiles}
            exp_annotations:
              summary: The collector cleared over a quarter of cache "tiles" on a
      - {alertname: EbbMassClearing, eval_time: 20m, exp_alerts: []}

  - name: sustained pressure
    interval: 1m
    input_series:
      # One calm scrape in the middle.
      - series: ebb_budget_pressure_state{instance="a", kind="budget", component="shared"}
        values: 1x8 0 1x10 0x10
      # A spike of five minutes.
      - series: ebb_budget_pressure_state{instance="b", kind="budget", component="shared"}
        values: 0x11 1x4 0x15
    alert_rule_test:
      - {alertname: EbbSustainedPressure, eval_time: 14m, exp_alerts: []}
      - alertname: EbbSustainedPressure
        eval_time: 16m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, kind: budget, component: shared}
            exp_annotations:
              summary: Heap budget "shared" on a has been under pressure for 15 minutes
      - {alertname: EbbSustainedPressure, eval_time: 28m, exp_alerts: []}

  - name: cache starved
    interval: 1m
    input_series:
      # One good scrape in the middle.
      - series: ebb_sizing_starvation_state{instance="a", kind="cache", component="tiles"}
        values: 1x5 0 1x8 0x10
      # Its neighbour has room.
      - series: ebb_sizing_starvation_state{instance="a", kind="cache", component="reports"}
        values: 0x26
      # A spike of five minutes.
      - series: ebb_sizing_starvation_state{instance="b", kind="cache", component="tiles"}
        values: 0x6 1x4 0x14
    alert_rule_test:
      - {alertname: EbbCacheStarved, eval_time: 9m, exp_alerts: []}
      - alertname: EbbCacheStarved
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, kind: cache, component: tiles}
            exp_annotations:
              summary: Cache "tiles" on a is asked for values but held near zero
      - {alertname: EbbCacheStarved, eval_time: 22m, exp_alerts: []}

  - name: drainer behind
    interval: 1m
    input_series:
      - series: ebb_drainer_lag_seconds{instance="a", kind="drainer", component="shared"}
        values: 30x10
      # Falls behind after each burst, and catches up.
      - series: ebb_drainer_lag_seconds{instance="b", kind="drainer", component="shared"}
        values: 30 30 0 30 30 0 30 30 0 30 30
      - series: ebb_drainer_lag_seconds{instance="c", kind="drainer", component="shared"}
        values: 4x10
    alert_rule_test:
      - {alertname: EbbDrainerBehind, eval_time: 4m, exp_alerts: []}
      - alertname: EbbDrainerBehind
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, kind: drainer, component: shared}
            exp_annotations:
              summary: Drainer "shared" on a is 30s behind
              description: No named component keeps the workers busy. See the log of that JVM.

  - name: drainer behind, in milliseconds
    interval: 1m
    input_series:
      - series: ebb_drainer_lag_milliseconds{instance="a", kind="drainer", component="shared"}
        values: 30000x10
      - series: ebb_drainer_lag_milliseconds{instance="b", kind="drainer", component="shared"}
        values: 4000x10
    alert_rule_test:
      - alertname: EbbDrainerBehind
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, kind: drainer, component: shared}
            exp_annotations:
              summary: Drainer "shared" on a is 30s behind
              description: No named component keeps the workers busy. See the log of that JVM.

  - name: drainer behind, with a component at fault
    interval: 1m
    input_series:
      - series: ebb_drainer_lag_seconds{job="shop", instance="a", kind="drainer", component="shared"}
        values: 30x10
      - series: ebb_task_time_seconds_total{job="shop", instance="a", kind="cache", component="slow"}
        values: 0+50x10
      - series: ebb_task_time_seconds_total{job="shop", instance="a", kind="cleaner", component="busy"}
        values: 9000+20x10
      # Busier still, in another JVM.
      - series: ebb_task_time_seconds_total{job="shop", instance="b", kind="map", component="other"}
        values: 0+120x10
    alert_rule_test:
      - alertname: EbbDrainerBehind
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: warning, job: shop, instance: a, kind: drainer, component: shared}
            exp_annotations:
              summary: Drainer "shared" on a is 30s behind
              description: The tasks of cache "slow" take most of the workers' time in that JVM.

  - name: stuck task
    interval: 1m
    input_series:
      - series: ebb_drainer_stuck_tasks{instance="a", kind="drainer", component="io"}
        values: 0 0 1 1 1 0
      # Slow once, then done.
      - series: ebb_drainer_stuck_tasks{instance="b", kind="drainer", component="io"}
        values: 0 0 0 1 0 0
    alert_rule_test:
      - {alertname: EbbStuckTask, eval_time: 2m, exp_alerts: []}
      - alertname: EbbStuckTask
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, kind: drainer, component: io}
            exp_annotations:
              summary: A listener or cleanup action is stuck in drainer "io" on a
      - {alertname: EbbStuckTask, eval_time: 5m, exp_alerts: []}

  - name: leaks
    interval: 1m
    input_series:
      - series: ebb_leaks_total{instance="a", kind="cleaner", component="say \"hi\"\n"}
        values: 0x24 1x25
      # Leaked long ago, then restarted.
      - series: ebb_leaks_total{instance="b", kind="cleaner", component="buffers"}
        values: 70x24 0x25
    alert_rule_test:
      - {alertname: EbbLeaks, eval_time: 24m, exp_alerts: []}
      - alertname: EbbLeaks
        eval_time: 26m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, kind: cleaner, component: "say \"hi\"\n"}
            exp_annotations:
              summary: Resources of cleaner "say \"hi\"\n" on a were dropped without being closed
      - {alertname: EbbLeaks, eval_time: 45m, exp_alerts: []}

  - name: leaks before the first scrape
    interval: 1m
    input_series:
      - series: ebb_leaks_total{instance="a", kind="cleaner", component="buffers"}
        values: _x20 3x30
      # Leaked long ago, and was out of reach for ten minutes.
      - series: ebb_leaks_total{instance="b", kind="cleaner", component="buffers"}
        values: 70x4 _x10 70x35
    alert_rule_test:
      - alertname: EbbLeaks
        eval_time: 28m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, kind: cleaner, component: buffers}
            exp_annotations:
              summary: Resources of cleaner "buffers" on a were dropped without being closed
      - {alertname: EbbLeaks, eval_time: 40m, exp_alerts: []}

  - name: native budget nearly spent
    interval: 1m
    input_series:
      - series: ebb_native_used_bytes{instance="a", kind="cleaner", component="buffers"}
        values: 950x10
      - series: ebb_native_max_bytes{instance="a", kind="cleaner", component="buffers"}
        values: 1000x10
      - series: ebb_native_used_bytes{instance="b", kind="cleaner", component="buffers"}
        values: 850x10
      - series: ebb_native_max_bytes{instance="b", kind="cleaner", component="buffers"}
        values: 1000x10
      # No limit.
      - series: ebb_native_used_bytes{instance="c", kind="cleaner", component="buffers"}
        values: 5000x10
    alert_rule_test:
      - {alertname: EbbNativeBudgetNearlySpent, eval_time: 4m, exp_alerts: []}
      - alertname: EbbNativeBudgetNearlySpent
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical, instance: a, kind: cleaner, component: buffers}
            exp_annotations:
              summary: Cleaner "buffers" on a has spent 95% of its native budget
