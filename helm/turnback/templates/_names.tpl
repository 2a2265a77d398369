{{/* Short enough for the longest suffix, -dashboard, within 63 characters. */}}
{{- define "turnback.fullname" -}}
{{- $name := contains .Chart.Name .Release.Name | ternary .Release.Name (printf "%s-%s" .Release.Name .Chart.Name) -}}
{{- .Values.fullnameOverride | default $name | trunc 53 | trimSuffix "-" -}}
{{- end }}

{{- define "turnback.address" -}}
{{ include "turnback.fullname" . }}.{{ .Release.Namespace }}.svc:7451
{{- end }}

{{/* Empty if callers send no tokens. */}}
{{- define "turnback.tokensSecret" -}}
{{- if eq .Values.auth.mode "token" -}}
{{ .Values.auth.existingSecret | default (printf "%s-tokens" (include "turnback.fullname" .)) }}
{{- end -}}
{{- end }}

{{- define "turnback.image" -}}
{{- with .Values.image -}}
{{ .repository }}{{ if .digest }}@{{ .digest }}{{ else }}:{{ .tag | default $.Chart.AppVersion }}{{ end }}
{{- end -}}
{{- end }}

{{- define "turnback.selectorLabels" -}}
app.kubernetes.io/name: {{ .Chart.Name }}
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "turnback.labels" -}}
{{ include "turnback.selectorLabels" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
helm.sh/chart: {{ printf "%s-%s" .Chart.Name .Chart.Version | replace "+" "_" | trunc 63 }}
{{- end }}

{{/* Takes (list $ COMPONENT). */}}
{{- define "turnback.selector" -}}
{{ include "turnback.selectorLabels" (first .) }}
app.kubernetes.io/component: {{ last . }}
{{- end }}

{{/* Takes (list $ SUFFIX), and ends inside `labels`, so that more may follow. */}}
{{- define "turnback.metadata" -}}
{{- $ := first . -}}
name: {{ list (include "turnback.fullname" $) (last .) | compact | join "-" }}
namespace: {{ $.Release.Namespace | quote }}
labels:
  {{- include "turnback.labels" $ | nindent 2 }}
{{- end }}
