// The fields that we write of TensorFlow's messages. An enum is written as its number.
import { createRequire } from "node:module";
import type { Root } from "protobufjs";

const SCHEMA = `
  syntax = "proto2";
  message Dimension { optional int64 size = 1; }
  message Shape { repeated Dimension dim = 2; optional bool unknown_rank = 3; }
  message Tensor {
    optional int32 dtype = 1;
    optional Shape tensor_shape = 2;
    optional bytes tensor_content = 4;
    repeated string string_val = 8;
  }
  message FunctionName { optional string name = 1; }
  message AttrList { repeated int32 type = 6 [packed = true]; repeated Shape shape = 7; }
  message Attr {
    optional AttrList list = 1;
    optional string s = 2;
    optional int64 i = 3;
    optional bool b = 5;
    optional int32 type = 6;
    optional Shape shape = 7;
    optional Tensor tensor = 8;
    optional FunctionName func = 10;
  }
  message Node { optional string name = 1; optional string op = 2; repeated string input = 3; map<string, Attr> attr = 5; }
  message Argument { optional string name = 1; optional int32 type = 3; }
  message FunctionSignature { optional string name = 1; repeated Argument input_arg = 2; repeated Argument output_arg = 3; }
  message Function { optional FunctionSignature signature = 1; repeated Node node_def = 3; map<string, string> ret = 4; }
  message Library { repeated Function function = 1; }
  message Versions { optional int32 producer = 1; }
  message Graph { repeated Node node = 1; optional Library library = 2; optional Versions versions = 4; }

  message MetaInfo { repeated string tags = 4; optional bool stripped_default_attrs = 7; }
  message Saver {
    optional string filename_tensor_name = 1;
    optional string save_tensor_name = 2;
    optional string restore_op_name = 3;
    optional int32 version = 7;
  }
  message Variable {
    optional string variable_name = 1;
    optional string initializer_name = 2;
    optional bool is_resource = 5;
  }
  message BytesList { repeated bytes value = 1; }
  message Collection { optional BytesList bytes_list = 2; }
  message TensorInfo { optional string name = 1; optional int32 dtype = 2; optional Shape tensor_shape = 3; }
  message Signature { map<string, TensorInfo> inputs = 1; map<string, TensorInfo> outputs = 2; optional string method_name = 3; }
  message MetaGraph {
    optional MetaInfo meta_info_def = 1;
    optional Graph graph_def = 2;
    optional Saver saver_def = 3;
    map<string, Collection> collection_def = 4;
    map<string, Signature> signature_def = 5;
  }
  message SavedModel { optional int64 saved_model_schema_version = 1; repeated MetaGraph meta_graphs = 2; }

  message BundleHeader { optional int32 num_shards = 1; optional Versions version = 3; }
  message BundleEntry {
    optional int32 dtype = 1;
    optional Shape shape = 2;
    optional int64 offset = 4;
    optional int64 size = 5;
    optional sfixed32 crc32c = 6;
  }`;

/** TensorFlow's number for each type of element. */
export const DATA_TYPES = { float32: 1, float64: 2, int32: 3, string: 7, int64: 9, bool: 10, resource: 20 } as const;

export type DataType = keyof typeof DATA_TYPES;

let schema: Root | undefined;

/** protobufjs loads only when a model is exported. */
export function protobuf(): typeof import("protobufjs") {
  return createRequire(import.meta.url)("protobufjs") as typeof import("protobufjs");
}

export function encodeMessage(
  type: "SavedModel" | "Variable" | "BundleHeader" | "BundleEntry",
  fields: object,
): Uint8Array {
  schema ??= protobuf().parse(SCHEMA).root;
  return schema.lookupType(type).encode(fields).finish();
}

/** A size of -1 is one that only a run knows. */
export function shapeMessage(sizes: readonly number[]): object {
  return { dim: sizes.map((size) => ({ size })) };
}

/** An `Attr` message for each of a node's attributes. */
export type Attributes = Record<string, object>;

export function typeAttribute(dtype: DataType): object {
  return { type: DATA_TYPES[dtype] };
}

export function typesAttribute(dtypes: DataType[]): object {
  return { list: { type: dtypes.map((dtype) => DATA_TYPES[dtype]) } };
}
