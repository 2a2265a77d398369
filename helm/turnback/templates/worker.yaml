{{- if .Values.postgresql.existingSecret }}
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "turnback.metadata" (list . "worker") | nindent 2 }}
data:
  {{- include "turnback.workerSettings" . | nindent 2 }}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "turnback.metadata" (list . "worker") | nindent 2 }}
    app.kubernetes.io/component: worker
spec:
  {{- /* Otherwise each upgrade would undo KEDA's work. */}}
  {{- if not .Values.worker.autoscaling.enabled }}
  replicas: {{ .Values.worker.replicas }}
  {{- end }}
  strategy:
    type: RollingUpdate
    {{- /* Jobs wait in the queue, so an upgrade need not wait for spare cores. */}}
    rollingUpdate: {maxUnavailable: 1, maxSurge: 25%}
  selector:
    matchLabels:
      {{- include "turnback.selector" (list . "worker") | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "turnback.podLabels" (list . "worker") | nindent 8 }}
      annotations:
        checksum/settings: {{ include "turnback.workerSettings" . | sha256sum }}
        {{- with .Values.podAnnotations }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
    spec:
      {{- include "turnback.podSpec" (list . .Values.worker) | nindent 6 }}
      {{- /* A worker hands its jobs over within 10 s, however long they have left to run. */}}
      terminationGracePeriodSeconds: 30
      containers:
        - name: worker
          {{- include "turnback.container" . | nindent 10 }}
          args: [worker]
          envFrom:
            - configMapRef:
                name: {{ include "turnback.fullname" . }}-worker
          env:
            {{- include "turnback.env" . | nindent 12 }}
          ports:
            - {name: metrics, containerPort: 9451}
          {{- include "turnback.probes" . | nindent 10 }}
          resources:
            {{- toYaml .Values.worker.resources | nindent 12 }}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
            {{- with .Values.extraVolumeMounts }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
      volumes:
        - name: tmp
          emptyDir: {sizeLimit: 1Gi}
        {{- with .Values.extraVolumes }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
{{- end }}
