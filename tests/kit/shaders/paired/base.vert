#version 460

void main() {
    gl_Position = vec4(HIT == 1 ? gl_BaseInstance : gl_InstanceIndex);
}
