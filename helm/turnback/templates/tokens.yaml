{{- if and (eq .Values.auth.mode "token") (not .Values.auth.existingSecret) }}
{{- /* An upgrade keeps what the Secret holds, with any callers that were added to it. */}}
{{- $kept := lookup "v1" "Secret" .Release.Namespace (include "turnback.tokensSecret" .) }}
{{- $token := randAlphaNum 48 }}
{{- $new := dict "token" (b64enc $token) "tokens" (printf "default:%s\n" $token | b64enc) }}
apiVersion: v1
kind: Secret
metadata:
  {{- include "turnback.metadata" (list . "tokens") | nindent 2 }}
type: Opaque
data:
  {{- $kept.data | default $new | toYaml | nindent 2 }}
{{- end }}
