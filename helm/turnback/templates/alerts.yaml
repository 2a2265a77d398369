{{- with .Values.monitoring.alerts }}
{{- if .enabled }}
{{- /* The file is plain Prometheus rules. Here they are narrowed to this release. */}}
{{- $release := printf "job=%q, namespace=%q" (include "turnback.fullname" $) $.Release.Namespace }}
{{- $group := ($.Files.Get "files/alerts.yaml" | replace `job="turnback"` $release | fromYaml).groups | first }}
{{- $rules := list }}
{{- range $group.rules }}
{{- if not (has .alert $.Values.monitoring.alerts.disabled) }}
{{- $rules = append $rules . }}
{{- end }}
{{- end }}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  {{- include "turnback.metadata" (list $ "") | nindent 2 }}
    {{- with .labels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
spec:
  groups:
    - name: {{ $group.name }}
      rules:
        {{- toYaml $rules | nindent 8 }}
{{- end }}
{{- end }}
