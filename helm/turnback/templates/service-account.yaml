{{- /* It has no rights, and pods get no token. It gives them an identity of their own. */ -}}
apiVersion: v1
kind: ServiceAccount
metadata:
  {{- include "turnback.metadata" (list . "") | nindent 2 }}
automountServiceAccountToken: false
