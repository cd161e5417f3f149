# Alerts on Ebb's meters. Each is judged in one JVM at a time, so healthy JVMs never hide a sick one.
# docs/metrics.md says what to do about each.
groups:
  - name: ebb
    rules:
      # Measured against the peak, because the clearing itself empties the cache. The floor keeps tiny caches quiet.
      - alert: EbbMassClearing
        expr: |
          sum without (strength) (increase(ebb_clearances_total{strength="soft"}[5m]))
            > clamp_min(0.25 * max_over_time(ebb_entries{kind="cache"}[5m]), 100)
        labels:
          severity: warning
        annotations:
          summary: 'The collector cleared over a quarter of cache {{ printf "%q" $labels.component }} on {{ $labels.instance }}'

      # Averaged, so that one calm scrape does not restart the wait.
      - alert: EbbSustainedPressure
        expr: avg_over_time(ebb_budget_pressure_state[5m]) > 0.5
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: 'Heap budget {{ printf "%q" $labels.component }} on {{ $labels.instance }} has been under pressure for 15 minutes'

      # Averaged too. A spike starves a cache for a moment, and that is the budget at work.
      - alert: EbbCacheStarved
        expr: avg_over_time(ebb_sizing_starvation_state[5m]) > 0.5
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: 'Cache {{ printf "%q" $labels.component }} on {{ $labels.instance }} is asked for values but held near zero'

      # An OTLP registry sends milliseconds by default.
      - alert: EbbDrainerBehind
        expr: (ebb_drainer_lag_seconds or ebb_drainer_lag_milliseconds / 1000) > 5
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: 'Drainer {{ printf "%q" $labels.component }} on {{ $labels.instance }} is {{ humanizeDuration $value }} behind'
          # Under a quarter of a worker is no cause, and the culprit may have no name.
          description: >-
            {{ with printf "topk(1, rate(ebb_task_time_seconds_total{job=%q, instance=%q}[5m]) > 0.25)" $labels.job $labels.instance | query -}}
            The tasks of {{ first . | label "kind" }} {{ first . | label "component" | printf "%q" }} take most of the workers' time in that JVM.
            {{- else -}}
            No named component keeps the workers busy. See the log of that JVM.
            {{- end }}

      - alert: EbbStuckTask
        expr: ebb_drainer_stuck_tasks > 0
        for: 1m
        labels:
          severity: warning
        annotations:
          summary: 'A listener or cleanup action is stuck in drainer {{ printf "%q" $labels.component }} on {{ $labels.instance }}'

      # The second line sees leaks from before the first scrape, which are no increase.
      - alert: EbbLeaks
        expr: |
          increase(ebb_leaks_total[15m]) > 0
            or (ebb_leaks_total > 0 unless last_over_time(ebb_leaks_total[1h] offset 15m))
        labels:
          severity: warning
        annotations:
          summary: 'Resources of {{ $labels.kind }} {{ printf "%q" $labels.component }} on {{ $labels.instance }} were dropped without being closed'

      # A cleaner without maximumBytes has no ebb_native_max_bytes, and so never matches.
      - alert: EbbNativeBudgetNearlySpent
        expr: ebb_native_used_bytes / ebb_native_max_bytes > 0.9
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: 'Cleaner {{ printf "%q" $labels.component }} on {{ $labels.instance }} has spent {{ humanizePercentage $value }} of its native budget'
