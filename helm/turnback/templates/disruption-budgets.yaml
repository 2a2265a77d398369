{{- /* SQLite's one pod has none: a budget would either allow everything or block every drain. */}}
{{- if .Values.postgresql.existingSecret }}
{{- range $component, $unavailable := dict "api" 1 "worker" "25%" }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  {{- include "turnback.metadata" (list $ $component) | nindent 2 }}
spec:
  maxUnavailable: {{ $unavailable }}
  {{- /* No pod is ready while the database is down, which must not block a drain. */}}
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      {{- include "turnback.selector" (list $ $component) | nindent 6 }}
{{- end }}
{{- end }}
