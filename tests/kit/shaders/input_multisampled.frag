#version 450

layout(input_attachment_index = 0, binding = 0) uniform mediump subpassInputMS source;
layout(location = 0) out mediump vec4 color;

void main() {
    color = subpassLoad(source, 0);
}
