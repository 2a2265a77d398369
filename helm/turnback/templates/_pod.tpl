{{/* Takes (list $ COMPONENT). Selectors rely on the chart's own labels, so those win. */}}
{{- define "turnback.podLabels" -}}
{{- $ := first . -}}
{{- $own := include "turnback.labels" $ | fromYaml -}}
{{- merge (dict "app.kubernetes.io/component" (last .)) $own $.Values.podLabels | toYaml -}}
{{- end }}

{{/* What every pod's spec has. Takes (list $ VALUES), the `api` or `worker` that places it. */}}
{{- define "turnback.podSpec" -}}
{{- $ := first . -}}
serviceAccountName: {{ include "turnback.fullname" $ }}
automountServiceAccountToken: false
{{- /* They would add TURNBACK_* variables, named after the Service. */}}
enableServiceLinks: false
{{- $fixed := dict "runAsNonRoot" true "seccompProfile" (dict "type" "RuntimeDefault") }}
securityContext:
  {{- merge $fixed ($.Values.podSecurityContext | default dict) | toYaml | nindent 2 }}
{{- range $values := list (pick $.Values "imagePullSecrets" "priorityClassName") (pick (last .) "nodeSelector" "tolerations" "affinity") }}
{{- range $field, $value := $values }}
{{- if $value }}
{{ dict $field $value | toYaml }}
{{- end }}
{{- end }}
{{- end }}
{{- end }}

{{/* What every container has. */}}
{{- define "turnback.container" -}}
image: {{ include "turnback.image" . | quote }}
imagePullPolicy: {{ .Values.image.pullPolicy }}
terminationMessagePolicy: FallbackToLogsOnError
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities:
    drop: [ALL]
{{- end }}

{{/* Over plain HTTP, since the kubelet's gRPC probes cannot speak TLS. */}}
{{- define "turnback.probes" -}}
startupProbe:
  httpGet: {path: /livez, port: metrics}
  periodSeconds: 2
  timeoutSeconds: 2
  failureThreshold: 60
livenessProbe:
  httpGet: {path: /livez, port: metrics}
  periodSeconds: 10
  timeoutSeconds: 5
  failureThreshold: 6
{{- /* Waits for the database and the kernels. A restart would hasten neither. */}}
readinessProbe:
  httpGet: {path: /readyz, port: metrics}
  periodSeconds: 5
  timeoutSeconds: 3
  failureThreshold: 3
{{- end }}

{{/* The variables that a ConfigMap cannot hold, and the user's own. */}}
{{- define "turnback.env" -}}
- name: POD_IP
  valueFrom:
    fieldRef: {fieldPath: status.podIP}
{{- /* The brackets let it be of either family. */}}
- name: TURNBACK_METRICS_LISTEN
  value: "[$(POD_IP)]:9451"
{{- with .Values.postgresql.existingSecret }}
- name: TURNBACK_DATABASE
  valueFrom:
    secretKeyRef:
      name: {{ quote . }}
      key: {{ quote $.Values.postgresql.urlKey }}
{{- end }}
{{- with .Values.extraEnv }}
{{ toYaml . }}
{{- end }}
{{- end }}
