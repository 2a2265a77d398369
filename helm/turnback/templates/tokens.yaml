{{- /*
A hook makes it, once: `helm rollback` puts back what an earlier manifest held, and so would revive a
revoked token.
*/}}
{{- if and (eq .Values.auth.mode "token") (not .Values.auth.existingSecret) }}
{{- if not (lookup "v1" "Secret" .Release.Namespace (include "turnback.tokensSecret" .)) }}
{{- $token := randAlphaNum 48 }}
apiVersion: v1
kind: Secret
metadata:
  {{- include "turnback.metadata" (list . "tokens") | nindent 2 }}
  annotations:
    helm.sh/hook: pre-install,pre-upgrade
    helm.sh/resource-policy: keep
type: Opaque
data:
  token: {{ b64enc $token | quote }}
  tokens: {{ printf "default:%s\n" $token | b64enc | quote }}
{{- end }}
{{- end }}
