{{- if and .Values.postgresql.existingSecret .Values.worker.autoscaling.enabled }}
{{- $scaling := .Values.worker.autoscaling }}
{{- /* A JSON schema cannot compare two values. */}}
{{- if gt (int $scaling.minReplicas) (int $scaling.maxReplicas) }}
{{- fail "worker.autoscaling.minReplicas is above maxReplicas" }}
{{- end }}
apiVersion: keda.sh/v1alpha1
kind: TriggerAuthentication
metadata:
  {{- include "turnback.metadata" (list . "worker") | nindent 2 }}
spec:
  secretTargetRef:
    {{- /* Beside a URL the scaler takes no CA. The URL must name one in KEDA's own pod. */}}
    - parameter: connection
      name: {{ $scaling.existingSecret | default .Values.postgresql.existingSecret | quote }}
      key: {{ $scaling.urlKey | default .Values.postgresql.urlKey | quote }}
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  {{- include "turnback.metadata" (list . "worker") | nindent 2 }}
spec:
  scaleTargetRef:
    name: {{ include "turnback.fullname" . }}-worker
  minReplicaCount: {{ $scaling.minReplicas }}
  maxReplicaCount: {{ $scaling.maxReplicas }}
  {{- if not $scaling.minReplicas }}
  pollingInterval: 10
  {{- end }}
  advanced:
    horizontalPodAutoscalerConfig:
      {{- /* KEDA's own choice has a prefix, and could exceed 63 characters. */}}
      name: {{ include "turnback.fullname" . }}-worker
      behavior:
        {{- /* Kubernetes may pick a busy pod, whose proof then starts again. So shrink gently. */}}
        scaleDown:
          stabilizationWindowSeconds: 300
          policies:
            - {type: Percent, value: 25, periodSeconds: 60}
            - {type: Pods, value: 1, periodSeconds: 60}
  triggers:
    - type: postgresql
      metricType: AverageValue
      authenticationRef:
        name: {{ include "turnback.fullname" . }}-worker
      metadata:
        {{- /* Queued and running. With the queue alone, busy workers would look idle. */}}
        query: SELECT count(*) FROM turnback_jobs WHERE state IN (1, 2)
        targetQueryValue: {{ .Values.worker.solves | quote }}
{{- end }}
