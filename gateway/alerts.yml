# Alert rules for Prometheus. They expect the gateways to be scraped under the job "bms".
groups:
  - name: bms
    rules:
      - alert: BmsGatewayDown
        expr: up{job="bms"} == 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "The gateway on {{ $labels.instance }} does not answer, so nothing is known of its packs."
      - alert: BmsDown
        # A gateway that has restarted knows nothing of a pack that was already dead.
        expr: >-
          bms_up == 0
          or ((max_over_time(bms_up[1d]) unless bms_up) and on (instance) bms_packs)
          or (bms_packs == 0 unless on (instance) max_over_time(bms_up[1d]))
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "A bmsd on {{ $labels.instance }} does not answer. Its pack is probably switched off."
      - alert: BmsStalled
        expr: bms_state{state="stalled"} == 1
        labels: {severity: critical}
        annotations:
          summary: "The control cycle of {{ $labels.pack }} on {{ $labels.instance }} has stalled."
      - alert: BmsFault
        expr: bms_faults == 1
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.pack }} on {{ $labels.instance }} has the fault {{ $labels.name }}."
      - alert: BmsNeedsClear
        expr: bms_needs_clear == 1
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.pack }} on {{ $labels.instance }} waits for a person to clear a fault."
      - alert: BmsWarning
        expr: bms_warnings{name!~"member-(silent|out)"} == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.pack }} on {{ $labels.instance }} warns of {{ $labels.name }}."
      - alert: BmsMemberOut
        expr: bms_member_charge_in_service == 0 or bms_member_discharge_in_service == 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.member }} has lost its share of the rack on {{ $labels.instance }}."
      - alert: BmsHeld
        expr: bms_charge_held == 1 or bms_discharge_held == 1
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "A path of {{ $labels.pack }} on {{ $labels.instance }} has been left held open."
      - alert: BmsOnBattery
        # Without a mains input, any lasting discharge counts as an outage.
        expr: bms_on_battery == 1 and on (instance, pack) bms_mains_source{mains_source="input"} == 1
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "The mains has gone from {{ $labels.pack }} on {{ $labels.instance }}."
      - alert: BmsBatteryLow
        expr: bms_battery_low == 1 and bms_on_battery == 1
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.pack }} on {{ $labels.instance }} is about to drop its load."
      - alert: BmsWorn
        expr: bms_health_ratio < 0.8
        for: 1d
        labels: {severity: info}
        annotations:
          summary: "{{ $labels.pack }} on {{ $labels.instance }} holds less than 80 % of its rated charge."
