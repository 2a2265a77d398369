{{/*
Not empty if KEDA is given the pods' own URL, and may not connect as they do: it has another driver,
another namespace, and none of their files or variables. Only a plain URL is known to suit both.
*/}}
{{- define "turnback.kedaMayNeedOwnUrl" -}}
{{- $database := .Values.postgresql }}
{{- $scaling := .Values.worker.autoscaling }}
{{- if and $database.existingSecret $scaling.enabled (not $scaling.existingSecret) (not $scaling.urlKey) }}
{{- $secret := lookup "v1" "Secret" .Release.Namespace $database.existingSecret }}
{{- $url := dig "data" $database.urlKey "" $secret | b64dec }}
{{- $plain := `^postgres(ql)?://[^@/?#\s]+@[\w-]+\.[\w.-]+(:\d+)?/[\w.-]+(\?sslmode=(disable|allow|prefer|require))?$` }}
{{- if and $url (not (regexMatch $plain $url)) }}true{{ end }}
{{- range .Values.extraEnv }}
{{- if hasPrefix "PG" .name }}true{{ end }}
{{- end }}
{{- end }}
{{- end }}
