{{- if .Values.monitoring.serviceMonitor.enabled }}
{{- /* Apart from the gRPC Service, so that a load balancer never exposes metrics. */}}
apiVersion: v1
kind: Service
metadata:
  {{- include "turnback.metadata" (list . "metrics") | nindent 2 }}
    app.kubernetes.io/component: metrics
spec:
  clusterIP: None
  {{- /* It is the pods that are not ready that report a lost database. */}}
  publishNotReadyAddresses: true
  selector:
    {{- include "turnback.selectorLabels" . | nindent 4 }}
  ports:
    - {name: metrics, port: 9451, targetPort: metrics, appProtocol: http}
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  {{- include "turnback.metadata" (list . "") | nindent 2 }}
    {{- with .Values.monitoring.serviceMonitor.labels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
spec:
  selector:
    matchLabels:
      {{- include "turnback.selector" (list . "metrics") | nindent 6 }}
  endpoints:
    - port: metrics
      relabelings:
        - {action: replace, targetLabel: job, replacement: {{ include "turnback.fullname" . | quote }}}
{{- end }}
