#version 450
// Serves a subpass with any number of colour attachments: surplus outputs are dropped.

layout(location = 0) out mediump vec4 colors[8];

void main() {
    for (int i = 0; i < 8; i++) {
        colors[i] = vec4(0.25, 0.5, 0.75, 1.0);
    }
}
