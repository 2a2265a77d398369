{{- $tls := .Values.tls }}
{{- if or (not $tls.clientCASecret) $tls.testClientSecret }}
{{- $tokens := include "turnback.tokensSecret" . }}
{{- $secrets := dict
  "auth" (list $tokens "token")
  "server-ca" (list $tls.existingSecret "ca.crt")
  "client" (list $tls.testClientSecret "tls.crt" "tls.key")
}}
apiVersion: v1
kind: Pod
metadata:
  name: {{ include "turnback.fullname" . }}-test
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "turnback.podLabels" (list . "test") | nindent 4 }}
  annotations:
    helm.sh/hook: test
    {{- /* It stays until the next test, or --logs would find nothing. */}}
    helm.sh/hook-delete-policy: before-hook-creation
    {{- with .Values.podAnnotations }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
spec:
  {{- $placement := empty .Values.postgresql.existingSecret | ternary .Values.worker .Values.api }}
  {{- include "turnback.podSpec" (list . $placement) | nindent 2 }}
  restartPolicy: Never
  activeDeadlineSeconds: 600
  containers:
    - name: solve
      {{- include "turnback.container" . | nindent 6 }}
      command: [sh, -c]
      {{- /* A new pod's network policy can take a moment to apply; exit code 4 is "unreachable". */}}
      args:
        - |
          for attempt in 1 2 3 4 5; do
            turnback example tiny.json | turnback solve - --time-limit {{ minf 10 .Values.jobs.maxTimeLimitSeconds }}
            code=$?
            [ "$code" = 4 ] || break
            sleep 2
          done
          exit "$code"
      env:
        - {name: TURNBACK_SERVER, value: {{ include "turnback.address" . | quote }}}
        {{- if $tokens }}
        - {name: TURNBACK_TOKEN_FILE, value: /etc/turnback/auth/token}
        {{- end }}
        {{- if $tls.existingSecret }}
        - {name: TURNBACK_TLS_CA, value: /etc/turnback/server-ca/ca.crt}
        {{- else if $tokens }}
        - {name: TURNBACK_ALLOW_PLAINTEXT_TOKEN, value: "true"}
        {{- end }}
        {{- if $tls.testClientSecret }}
        - {name: TURNBACK_CLIENT_CERT, value: /etc/turnback/client/tls.crt}
        - {name: TURNBACK_CLIENT_KEY, value: /etc/turnback/client/tls.key}
        {{- end }}
      resources:
        requests: {cpu: 100m, memory: 128Mi}
        limits: {cpu: 1, memory: 512Mi}
      volumeMounts:
        - {name: tmp, mountPath: /tmp}
        {{- include "turnback.secretMounts" $secrets | trim | nindent 8 }}
  volumes:
    - name: tmp
      emptyDir: {sizeLimit: 64Mi}
    {{- include "turnback.secretVolumes" $secrets | trim | nindent 4 }}
{{- end }}
