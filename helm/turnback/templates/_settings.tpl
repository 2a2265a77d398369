{{/* Helm reads numbers as floats, and would print a million as 1e+06; hence int64. */}}

{{- define "turnback.workerSettings" -}}
TURNBACK_WORKERS: {{ .Values.worker.solves | int64 | quote }}
TURNBACK_SOLVER_MEMORY_MB: {{ .Values.worker.solverMemoryMB | int64 | quote }}
TURNBACK_RETENTION_DAYS: {{ .Values.jobs.retentionDays | quote }}
{{- end }}

{{- define "turnback.apiSettings" -}}
TURNBACK_LISTEN: 0.0.0.0:7451
{{- if (.Values.http).enabled }}
TURNBACK_HTTP_LISTEN: 0.0.0.0:7452
{{- end }}
TURNBACK_MAX_TIME_LIMIT: {{ .Values.jobs.maxTimeLimitSeconds | quote }}
TURNBACK_MAX_QUEUED: {{ .Values.jobs.maxQueued | int64 | quote }}
TURNBACK_MAX_QUEUED_PER_CALLER: {{ .Values.jobs.maxQueuedPerCaller | int64 | quote }}
{{- /* `helm upgrade --reuse-values` leaves out what an earlier chart lacked. */}}
{{- with .Values.jobs.maxStreams }}
TURNBACK_MAX_STREAMS: {{ . | int64 | quote }}
{{- end }}
{{- with .Values.jobs.maxStreamsPerCaller }}
TURNBACK_MAX_STREAMS_PER_CALLER: {{ . | int64 | quote }}
{{- end }}
{{- if .Values.postgresql.existingSecret }}
TURNBACK_WORKERS: "0"
TURNBACK_RETENTION_DAYS: {{ .Values.jobs.retentionDays | quote }}
{{- else }}
TURNBACK_DATABASE: sqlite:////data/jobs.sqlite
{{ include "turnback.workerSettings" . }}
{{- end }}
{{- if eq .Values.auth.mode "token" }}
TURNBACK_TOKENS_FILE: /etc/turnback/auth/tokens
{{- else if eq .Values.auth.mode "none" }}
TURNBACK_ALLOW_UNAUTHENTICATED: "true"
{{- end }}
{{- if .Values.tls.existingSecret }}
TURNBACK_TLS_CERT: /etc/turnback/tls/tls.crt
TURNBACK_TLS_KEY: /etc/turnback/tls/tls.key
{{- end }}
{{- if .Values.tls.clientCASecret }}
TURNBACK_TLS_CLIENT_CA: /etc/turnback/client-ca/ca.crt
{{- end }}
{{- end }}
